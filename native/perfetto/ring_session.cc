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
  segments_.back().body = {std::string(stream_.out.bytes()), TakeEvents()};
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
    segments_.pop_front();
  }
}

void RingSession::WriteTo(TraceFile& file, uint64_t& written) {
  const auto append = [&](std::string_view bytes, uint64_t events) {
    file.Append(bytes);
    written += events;
  };
  const Packets& opening = segments_.front().opening;
  append(opening.bytes, opening.events);
  for (const Segment& segment : segments_) append(segment.body.bytes, segment.body.events);
  append(stream_.out.bytes(), stream_.events);

  Stream losses;
  if (events_made() > written) losses.WriteLoss(Stream::Loss::kOverwritten, events_made() - written);
  if (dropped() > 0) losses.WriteLoss(Stream::Loss::kDropped, dropped());
  file.Append(losses.out.bytes());
}

void RingSession::Save() {
  file_->Rewind();
  result_.events = 0;
  WriteTo(*file_, result_.events);
}

void RingSession::Snapshot(const std::string& file) {
  if (file == options_.file) return Flush();
  TraceFile copy(file, options_.compress);
  uint64_t written = 0;
  WriteTo(copy, written);
}

}  // namespace tracemark::perfetto
