#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/filter.h"
#include "core/status.h"

namespace tracemark::perfetto {

struct SessionOptions {
  // Without one, the default filter governs.
  std::optional<Filter> filter;
  bool waits = false;
  // Zero for the default.
  size_t buffer_bytes = 0;
  bool hooks_signals = false;
  // Beside the program's own.
  std::vector<Origin> origins;

  std::string file;
  // A file that was written after this wall time counts as in use. Zero for never.
  uint64_t spare_file_after_nanos = 0;
  bool compress = false;
  // Zero for no limit.
  size_t max_file_bytes = 0;
  std::vector<std::string> data_sources;
  // Hears, once, why the recording has stopped by itself.
  std::function<void(const std::string&)> on_failure;

  bool Takes(Origin origin) const;
  // For predicates only.
  bool Wants(const Category& category) const;
};

struct Totals {
  uint64_t events = 0;
  uint64_t dropped = 0;
};

struct SessionResult : Totals {
  std::vector<std::string> files;
  // Empty where all went well.
  std::string error;
};

// What a TracingSession drives. Every call needs the recorder locked and drained.
class Session {
 public:
  virtual ~Session() = default;

  virtual Status status() const = 0;
  virtual bool recording() const = 0;
  virtual void Flush() = 0;
  // Gives the data sources a last chance to write.
  virtual void AskSourcesToStop() {}
  // The last call before destruction.
  virtual SessionResult Stop() = 0;
  // Throws Failure.
  virtual void Snapshot(const std::string& /*file*/) {
    throw Failure("ERR_TRACEMARK_STATE", "snapshot() needs a session with mode: 'ring'. For others, call flush().");
  }
};

}  // namespace tracemark::perfetto
