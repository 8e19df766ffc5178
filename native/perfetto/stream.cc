#include "perfetto/stream.h"

#include "core/clock.h"
#include "perfetto/descriptors.h"

namespace tracemark::perfetto {

void Stream::WriteClocks() {
  // All are read before any is written, and twice, since the first reading may find the caches cold.
  uint64_t readings[3] = {};
  for (int round = 0; round < 2; ++round) {
    readings[0] = ReadClock(platform::kHrtimeClock);
    readings[1] = Now();
    readings[2] = ReadClock(CLOCK_REALTIME);
  }
  Packet(kStatelessSequence, [&] {
    out.Message(packet::kClockSnapshot, [&] {
      const uint64_t* reading = readings;
      for (const uint32_t id : {clock_reading::kMonotonic, clock_reading::kBoottime, clock_reading::kRealtime}) {
        out.Message(clock_snapshot::kClock, [&] {
          out.Varint(clock_reading::kId, id);
          out.Varint(clock_reading::kTimestamp, *reading++);
        });
      }
      out.Varint(clock_snapshot::kPrimaryClock, clock_reading::kBoottime);
    });
  });
}

void Stream::WriteFileHeader() {
  // Trace processor looks for the marks of text formats in this many bytes, so they must hold no text of the user's.
  constexpr size_t kSniffedBytes = 128;
  WriteClocks();
  while (out.size() < kSniffedBytes) Packet(kStatelessSequence, [] {});
  DescribeProcess(*this, kStatelessSequence, Brevity::kFull);
}

void Stream::WriteLoss(Loss loss, uint64_t total) {
  const uint64_t uuid = Uuid(TrackKind::kLoss, static_cast<uint64_t>(loss));
  DescribeProcess(*this, kStatelessSequence, Brevity::kBrief);
  DescribeCounter(*this, kStatelessSequence, uuid,
                  loss == Loss::kDropped ? "tracemark: dropped events" : "tracemark: overwritten events", "count");
  Packet(kStatelessSequence, [&] {
    out.Varint(packet::kTimestamp, Now());
    out.Varint(packet::kTimestampClockId, clock_reading::kBoottime);
    out.Message(packet::kTrackEvent, [&] {
      out.Varint(track_event::kType, track_event::kCounter);
      out.Varint(track_event::kTrackUuid, uuid);
      out.Varint(track_event::kCounterValue, total);
    });
  });
}

}  // namespace tracemark::perfetto
