#include "perfetto/stream_session.h"

#include <algorithm>
#include <cstdio>

namespace tracemark::perfetto {
namespace {

// Large enough to make a write cheap, and small enough to stay in the cache.
constexpr size_t kWriteBytes = 128 * kKibibyte;
constexpr size_t kFewestWritesPerFile = 16;

// Compressing is slow enough that a full default queue would be more than SIGKILL may lose.
size_t QueueBytesFor(const SessionOptions& options) {
  if (options.buffer_bytes) return options.buffer_bytes;
  return options.compress && options.waits ? 2 * kMebibyte : kDefaultQueueBytes;
}

// run.pftrace, 2 -> run.0002.pftrace
std::string Numbered(std::string path, size_t number) {
  char infix[24];
  snprintf(infix, sizeof infix, ".%04zu", number);
  const size_t name = path.rfind('/') + 1;
  const size_t dot = path.rfind('.');
  return path.insert(dot != std::string::npos && dot > name ? dot : path.size(), infix);
}

}  // namespace

StreamSession::StreamSession(const SessionOptions& options) : FileSession(options, QueueBytesFor(options)) {
  const size_t limit = options.max_file_bytes;
  cut_bytes_ = limit ? std::min(kWriteBytes, limit / kFewestWritesPerFile) : kWriteBytes;
}

void StreamSession::Tick() {
  FileSession::Tick();
  if (stream_.out.size() > 0 || dropped() != reported_drops_) Cut();
}

void StreamSession::Cut() {
  Attempt([&] {
    Save();
    RollOverIfFull();
  });
  // Only a failure leaves anything.
  stream_.out.Clear();
}

void StreamSession::Save() {
  ReportDrops();
  WriteStream();
}

void StreamSession::WriteStream() {
  file_->Append(stream_.out.bytes());
  result_.events += TakeEvents();
  stream_.out.Clear();
}

void StreamSession::RollOverIfFull() {
  // Where the open ranges alone would fill a file, it grows larger, or else they would fill the disk.
  const size_t limit = std::max(options_.max_file_bytes, 4 * opening_bytes_);
  // This leaves room for one more write, and for the ends of the open ranges.
  if (!options_.max_file_bytes || file_->size() + 3 * cut_bytes_ + opening_bytes_ <= limit) return;
  ForEachThread([](ThreadEncoder& thread) { thread.SuspendOpenRanges(); });
  WriteStream();
  const std::string next = Numbered(options_.file, result_.files.size() + 1);
  file_.emplace(next, options_.compress);
  result_.files.push_back(next);
  ++stream_.epoch;
  ForEachThread([](ThreadEncoder& thread) { thread.ResumeOpenRanges(); });
  WriteStream();
  opening_bytes_ = file_->size();
}

}  // namespace tracemark::perfetto
