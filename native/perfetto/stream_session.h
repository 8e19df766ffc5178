#pragma once

#include "perfetto/file_session.h"

namespace tracemark::perfetto {

// Writes events to the file as they come, and rolls over to numbered files where there is a size limit.
class StreamSession final : public FileSession {
 public:
  explicit StreamSession(const SessionOptions& options);

  void Tick() override;

 private:
  void Cut() override;
  void Save() override;
  void WriteStream();
  void RollOverIfFull();

  // Of the header, and of the ranges that this file took over from the last.
  size_t opening_bytes_ = 0;
};

}  // namespace tracemark::perfetto
