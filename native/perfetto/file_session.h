#pragma once

#include <optional>

#include "core/signal_hooks.h"
#include "perfetto/data_sources.h"
#include "perfetto/recording.h"
#include "perfetto/session.h"
#include "perfetto/trace_file.h"

namespace tracemark::perfetto {

// What streaming and ring sessions share: the file, and stopping for good when it fails.
class FileSession : public Recording, public Session, private SourceHost {
 public:
  Status status() const override;
  bool recording() const override { return file_.has_value(); }
  void Flush() override;
  void AskSourcesToStop() override;
  SessionResult Stop() override;

  void Tick() override;
  void Salvage() override { Flush(); }
  void Finish() override { Stop(); }

 protected:
  // Throws Failure.
  FileSession(SessionOptions options, size_t queue_bytes);

  // Puts all that is encoded into the file. Throws Failure.
  virtual void Save() = 0;
  // Runs `write`, and ends the recording if that fails.
  void Attempt(const std::function<void()>& write);

  // How many events the stream holds, which the caller is about to take from it.
  uint64_t TakeEvents() {
    events_taken_ += stream_.events;
    return std::exchange(stream_.events, 0);
  }
  uint64_t events_made() const { return events_taken_ + stream_.events; }

  const SessionOptions options_;
  // Empty once the recording has ended.
  std::optional<TraceFile> file_;
  // Stop works out `dropped`: whatever was made and is not in `events`.
  SessionResult result_;

 private:
  void OnSourceAdded(const DataSource& source) override;

  std::vector<uint32_t> source_instances_;
  std::optional<SignalHooks> signal_hooks_;
  uint64_t events_taken_ = 0;
  uint64_t next_clocks_nanos_ = 0;
};

}  // namespace tracemark::perfetto
