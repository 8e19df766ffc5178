#include "perfetto/trace_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>

#include "core/status.h"
#include "perfetto/stream.h"
#include "platform/platform.h"

namespace tracemark::perfetto {
namespace {

// How long the reader of a pipe may take nothing before the recording gives up.
constexpr int kPipePatienceMillis = 10'000;

}  // namespace

TraceFile::TraceFile(std::string path, bool compress, uint64_t spare_after_nanos)
    : path_(std::move(path)),
      compress_(compress),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, 0666)) {
  if (!descriptor_) Fail("open", errno);
  struct stat about {};
  is_regular_ = fstat(descriptor_.get(), &about) == 0 && S_ISREG(about.st_mode);
  if (is_regular_) {
    // Some cluster file systems have no locks, which is no reason not to record.
    const bool locked_out = flock(descriptor_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    fstat(descriptor_.get(), &about);
    if (locked_out || (spare_after_nanos && about.st_size > 0 && platform::ModifiedAt(about) > spare_after_nanos)) {
      throw Failure("ERR_TRACEMARK_FILE_IN_USE", "Another session is recording to " + path_ + ". Pick another file.");
    }
    // Truncating an empty file would still make ext4 write all of it out on close.
    if (about.st_size > 0) Truncate(0);
  }
  Stream header;
  header.WriteFileHeader();
  Write(header.out.bytes());
  header_size_ = size_;
}

TraceFile::~TraceFile() {
  // Closing is not enough while a child that is being spawned shares the descriptor.
  if (is_regular_) flock(descriptor_.get(), LOCK_UN);
}

void TraceFile::Append(std::string_view packets) {
  if (!compress_ || packets.empty()) return Write(packets);
  uLongf size = compressBound(packets.size());
  std::string deflated(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(deflated.data()), &size, reinterpret_cast<const Bytef*>(packets.data()),
                packets.size(), Z_BEST_SPEED) != Z_OK) {
    return Write(packets);
  }
  ProtoWriter out;
  out.Message(trace::kPacket, [&] { out.Bytes(packet::kCompressedPackets, {deflated.data(), size}); });
  Write(out.bytes());
}

void TraceFile::Rewind() {
  if (size_ > header_size_) Truncate(header_size_);
}

void TraceFile::Write(std::string_view bytes) {
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t written = write(descriptor_.get(), bytes.data() + done, bytes.size() - done);
    if (written > 0) {
      done += written;
      continue;
    }
    int error = written < 0 ? errno : EIO;
    if (error == EINTR) continue;
    if (error == EAGAIN) {
      pollfd writable{descriptor_.get(), POLLOUT, 0};
      if (poll(&writable, 1, kPipePatienceMillis) != 0) continue;
      error = ETIMEDOUT;
    }
    if (is_regular_ && done > 0) Truncate(size_);
    Fail("write", error);
  }
  size_ += bytes.size();
}

void TraceFile::Truncate(size_t size) {
  const auto offset = static_cast<off_t>(size);
  if (ftruncate(descriptor_.get(), offset) != 0 || lseek(descriptor_.get(), offset, SEEK_SET) < 0) Fail("write", errno);
  size_ = size;
}

void TraceFile::Fail(const char* action, int error) const {
  throw Failure("ERR_TRACEMARK_FILE",
                std::string("Cannot ") + action + " the trace file " + path_ + ": " + ErrorText(error) + ".");
}

}  // namespace tracemark::perfetto
