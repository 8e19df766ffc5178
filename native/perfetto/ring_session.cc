#include "perfetto/ring_session.h"

#include <algorithm>

namespace tracemark::perfetto {
namespace {

constexpr size_t kDefaultCapacity = 32 * kMebibyte;
constexpr size_t kLargestSegment = 128 * kKibibyte;
constexpr size_t kFewestSegments = 16;

}  // namespace

RingSession::RingSession(const SessionOptions& options)
    : FileSession(options, kDefaultQueueBytes),
      capacity_(options.buffer_bytes ? options.buffer_bytes : kDefaultCapacity) {
  cut_bytes_ = std::min(kLargestSegment, capacity_ / kFewestSegments);
}

void RingSession::Cut() {
  segments_.back().body = {std::string(stream_.out.bytes()), std::exchange(stream_.events, 0)};
  size_ += segments_.back().size();
  stream_.out.Clear();
  ++stream_.epoch;

  // The ranges are opened on sequences that the segments do not use.
  constexpr uint32_t kFirstOpeningSequence = 1U << 30;
  Stream opening;
  opening.start_nanos = stream_.start_nanos;
  opening.last_sequence = kFirstOpeningSequence;
  ForEachThread([&](const ThreadEncoder& thread) { thread.RepeatOpenRanges(opening); });
  segments_.push_back({{std::string(opening.out.bytes()), opening.events}, {}});

  while (size_ + cut_bytes_ > capacity_ && segments_.size() > 2) {
    size_ -= segments_.front().size();
    evicted_events_ += segments_.front().body.events;
    segments_.pop_front();
  }
}

Totals RingSession::WriteTo(TraceFile& file) {
  const Packets& opening = segments_.front().opening;
  Totals totals{opening.events + stream_.events, evicted_events_ - opening.events};
  file.Append(opening.bytes);
  for (const Segment& segment : segments_) {
    file.Append(segment.body.bytes);
    totals.events += segment.body.events;
  }
  file.Append(stream_.out.bytes());

  Stream losses;
  if (totals.dropped > 0) losses.WriteLoss(Stream::Loss::kOverwritten, totals.dropped);
  if (dropped() > 0) losses.WriteLoss(Stream::Loss::kDropped, dropped());
  file.Append(losses.out.bytes());
  return totals;
}

void RingSession::Save() {
  // All counts as lost until it is written.
  result_.dropped = evicted_events_ + stream_.events;
  for (const Segment& segment : segments_) result_.dropped += segment.body.events;
  result_.events = 0;
  file_->Rewind();
  const Totals totals = WriteTo(*file_);
  result_.events = totals.events;
  result_.dropped = totals.dropped;
}

void RingSession::Snapshot(const std::string& file) {
  if (file == options_.file) return Flush();
  TraceFile copy(file, options_.compress);
  WriteTo(copy);
}

}  // namespace tracemark::perfetto
