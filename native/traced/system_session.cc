#include "traced/system_session.h"

#include <algorithm>

#include "core/forever.h"
#include "core/signal_hooks.h"
#include "traced/connection.h"

namespace tracemark::traced {
namespace {

constexpr uint64_t kUpkeepPeriod = 200 * kNanosPerMilli;

class Producer final : public Task {
 public:
  void Join(const SystemSession& session, bool awaits_daemon) {
    Recorder& recorder = Recorder::Held();
    if (sessions_.empty()) {
      recorder.Add(*this);
      socket_name_ = SocketName();
    }
    sessions_.push_back(&session);
    if (!connection_ && !Connect() && !awaits_daemon) {
      Leave(session);
      throw Failure("ERR_TRACEMARK_NO_DAEMON", problem_);
    }
    // So that a recording that is already running gets the program's first annotation.
    if (connection_) connection_->AwaitRunningRecordings();
    Serve();
  }

  // The recorder is drained.
  void Leave(const SystemSession& session) {
    if (sessions_.size() == 1) {
      Finish();
    } else {
      Salvage();
    }
    sessions_.erase(std::remove(sessions_.begin(), sessions_.end(), &session), sessions_.end());
  }

  pollfd Awaited() const override { return connection_ ? connection_->Awaited() : Task::Awaited(); }

  void Serve() override {
    if (connection_) connection_->Serve();
    if (connection_ && connection_->broken()) {
      connection_.reset();
      problem_ = "Lost the connection to traced at " + socket_name_ + ".";
    }
    const bool hooks = recording() && sessions_.front()->options().hooks_signals;
    if (hooks && !signal_hooks_) signal_hooks_.emplace();
    if (!hooks) signal_hooks_.reset();
  }

  void Tick() override {
    if (Now() < next_upkeep_) return;
    next_upkeep_ = Now() + kUpkeepPeriod;
    if (connection_ || Connect()) connection_->AnnounceCategories();
  }

  void Salvage() override {
    if (connection_) connection_->Deliver();
  }

  void Finish() override {
    if (connection_) connection_->Withdraw();
    connection_.reset();
    signal_hooks_.reset();
    Recorder::Held().Remove(*this);
  }

  void AskSourcesToStopIfAlone() {
    if (connection_ && sessions_.size() == 1) connection_->AskSourcesToStop();
  }

  bool recording() const { return connection_ && connection_->recording(); }

  Status status() const {
    if (!connection_) return {false, problem_};
    return {true, "Attached to traced at " + socket_name_ + (recording() ? ", which records." : ", which is idle.")};
  }

  perfetto::Totals totals;

 private:
  bool Connect() {
    try {
      connection_.emplace(
          socket_name_, [this] { return Options(); }, totals);
    } catch (const Failure& failure) {
      problem_ = failure.what();
    }
    return connection_.has_value();
  }

  // The oldest session's, with the origins of all.
  perfetto::SessionOptions Options() const {
    perfetto::SessionOptions options = sessions_.front()->options();
    for (const SystemSession* session : sessions_) {
      options.origins.insert(options.origins.end(), session->options().origins.begin(),
                             session->options().origins.end());
    }
    return options;
  }

  std::vector<const SystemSession*> sessions_;
  std::string socket_name_;
  std::optional<Connection> connection_;
  std::optional<SignalHooks> signal_hooks_;
  std::string problem_;
  uint64_t next_upkeep_ = 0;
};

}  // namespace

SystemSession::SystemSession(perfetto::SessionOptions options, bool awaits_daemon)
    : options_(std::move(options)), totals_before_(Forever<Producer>().totals) {
  Forever<Producer>().Join(*this, awaits_daemon);
}

Status SystemSession::status() const { return Forever<Producer>().status(); }

bool SystemSession::recording() const { return Forever<Producer>().recording(); }

void SystemSession::Flush() { Forever<Producer>().Salvage(); }

void SystemSession::AskSourcesToStop() { Forever<Producer>().AskSourcesToStopIfAlone(); }

perfetto::SessionResult SystemSession::Stop() {
  auto& producer = Forever<Producer>();
  producer.Leave(*this);
  return {{producer.totals.events - totals_before_.events, producer.totals.dropped - totals_before_.dropped}, {}, {}};
}

}  // namespace tracemark::traced
