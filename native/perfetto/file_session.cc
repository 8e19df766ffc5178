#include "perfetto/file_session.h"

namespace tracemark::perfetto {
namespace {

// Wall time drifts and steps, so a long trace needs it again and again.
constexpr uint64_t kClocksPeriod = 10 * kNanosPerSecond;

}  // namespace

FileSession::FileSession(SessionOptions options, size_t queue_bytes)
    : options_(std::move(options)), next_clocks_nanos_(Now() + kClocksPeriod) {
  // In this order, so that a session past the limit empties no file.
  Attach([this](const Category& category) { return options_.Wants(category); }, options_.waits, queue_bytes);
  try {
    file_.emplace(options_.file, options_.compress, options_.spare_file_after_nanos);
  } catch (const Failure&) {
    Detach();
    throw;
  }
  result_.files = {options_.file};
  if (options_.hooks_signals) signal_hooks_.emplace();
}

void FileSession::Attempt(const std::function<void()>& write) {
  if (!file_) return;
  try {
    write();
  } catch (const Failure& failure) {
    file_.reset();
    admission_.refusing = true;
    result_.error = failure.what();
    options_.on_failure(result_.error);
  }
}

Status FileSession::status() const {
  return file_ ? Status{true, "Recording to " + result_.files.back() + "."} : Status{false, result_.error};
}

void FileSession::Flush() {
  Attempt([&] { Save(); });
}

void FileSession::Tick() {
  if (!file_) {
    Stop();
  } else if (Now() >= next_clocks_nanos_) {
    next_clocks_nanos_ = Now() + kClocksPeriod;
    stream_.WriteClocks();
  }
}

SessionResult FileSession::Stop() {
  Detach();
  Flush();
  file_.reset();
  signal_hooks_.reset();
  SessionResult result = result_;
  result.dropped += dropped();
  return result;
}

}  // namespace tracemark::perfetto
