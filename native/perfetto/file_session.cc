#include "perfetto/file_session.h"

#include "core/forever.h"
#include "core/text.h"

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
  Forever<DataSources>().AddHost(*this);
}

void FileSession::OnSourceAdded(const DataSource& source) {
  if (!Contains(options_.data_sources, source.name)) return;
  // A DataSourceConfig, as traced would send.
  constexpr uint32_t kNameField = 1;
  ProtoWriter config;
  config.Bytes(kNameField, source.name);
  const auto write = [this, sequence = ++stream_.last_sequence](std::string_view packet) {
    if (!recording()) return false;
    stream_.Packet(sequence, [&] { stream_.out.Raw(packet); });
    ++stream_.events;
    if (stream_.out.size() >= cut_bytes_) Cut();
    return true;
  };
  source_instances_.push_back(Forever<DataSources>().SetUp(source, config.bytes(), write));
  Forever<DataSources>().Start(source_instances_.back());
}

void FileSession::AskSourcesToStop() {
  for (const uint32_t instance : source_instances_) Forever<DataSources>().AskToStop(instance);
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
  Forever<DataSources>().RemoveHost(*this);
  for (const uint32_t instance : source_instances_) Forever<DataSources>().Close(instance);
  Detach();
  Flush();
  file_.reset();
  signal_hooks_.reset();
  result_.dropped = dropped() + events_made() - result_.events;
  return result_;
}

}  // namespace tracemark::perfetto
