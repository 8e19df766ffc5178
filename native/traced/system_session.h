#pragma once

#include "perfetto/session.h"

namespace tracemark::traced {

// Keeps the process a producer of traced. All such sessions share one connection, which is made again when it breaks.
class SystemSession final : public perfetto::Session {
 public:
  // Throws Failure where there is no daemon, unless `awaits_daemon`.
  SystemSession(perfetto::SessionOptions options, bool awaits_daemon);

  Status status() const override;
  bool recording() const override;
  void Flush() override;
  void AskSourcesToStop() override;
  perfetto::SessionResult Stop() override;

  const perfetto::SessionOptions& options() const { return options_; }

 private:
  const perfetto::SessionOptions options_;
  perfetto::Totals totals_before_;
};

}  // namespace tracemark::traced
