#pragma once

#include <deque>
#include <string>

#include "perfetto/file_session.h"

namespace tracemark::perfetto {

// Keeps the newest events in memory, as segments of which each can be read without the ones before.
class RingSession final : public FileSession {
 public:
  explicit RingSession(const SessionOptions& options);

  void Snapshot(const std::string& file) override;

 private:
  struct Packets {
    std::string bytes;
    uint64_t events = 0;
  };
  struct Segment {
    // The begins of the ranges that were open when the segment began. Only the oldest segment's are saved.
    Packets opening;
    Packets body;

    size_t size() const { return opening.bytes.size() + body.bytes.size(); }
  };

  void Cut() override;
  void Save() override;
  // Counts the events as it goes, since a write may fail.
  void WriteTo(TraceFile& file, uint64_t& written);

  const size_t capacity_;
  // The last is the one being written, whose body is still in the stream.
  std::deque<Segment> segments_{1};
  size_t size_ = 0;
};

}  // namespace tracemark::perfetto
