#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "platform/posix.h"

namespace tracemark::perfetto {

// A file of packets, locked against other sessions. It has no trailer, so it can be read after every write.
// Every method throws Failure, and leaves only whole packets behind.
class TraceFile {
 public:
  // Empties the file and writes the header. One that was written after `spare_after_nanos` counts as in use.
  TraceFile(std::string path, bool compress, uint64_t spare_after_nanos = 0);
  ~TraceFile();
  TraceFile(const TraceFile&) = delete;
  TraceFile& operator=(const TraceFile&) = delete;

  void Append(std::string_view packets);
  // Goes back to just the header.
  void Rewind();

  size_t size() const { return size_; }

 private:
  void Write(std::string_view bytes);
  void Truncate(size_t size);
  [[noreturn]] void Fail(const char* action, int error) const;

  const std::string path_;
  const bool compress_;
  Descriptor descriptor_;
  // Rather than a pipe or a device.
  bool is_regular_ = false;
  size_t size_ = 0;
  size_t header_size_ = 0;
};

}  // namespace tracemark::perfetto
