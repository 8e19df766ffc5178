#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "perfetto/data_sources.h"
#include "traced/channel.h"
#include "traced/instances.h"
#include "traced/outbox.h"

namespace tracemark::traced {

// Everything that lasts as long as one connection to traced. Every call needs the recorder locked.
class Connection final : private perfetto::SourceHost {
 public:
  // `options` says how a recording that starts now should be made. Throws Failure.
  Connection(const std::string& socket_name, std::function<perfetto::SessionOptions()> options,
             perfetto::Totals& totals);
  ~Connection() override;

  // Obeys the commands that have come, and sends what it can.
  void Serve();
  // Tells traced of the categories that it has not heard of.
  void AnnounceCategories();

  // For the users' sources, before we hang up.
  void AskSourcesToStop();

  // These serve until they are done, but give up soon on a daemon that does not answer.
  void AwaitRunningRecordings();
  // The recorder is drained.
  bool Deliver();
  // Delivers, and leaves no request of traced's unanswered, which it would record as a failure.
  void Withdraw();

  pollfd Awaited() const { return channel_.Awaited(); }
  bool broken() const { return channel_.broken(); }
  bool recording() const;

 private:
  struct Running {
    std::unique_ptr<Instance> instance;
    std::shared_ptr<Writer> writer;
    bool stopping = false;
  };

  void OnBound();
  void OnSourceAdded(const perfetto::DataSource& source) override;
  void OnSourceRemoved(const perfetto::DataSource& source) override;
  void Obey(const Command& command);
  void SetUp(const Command& command);
  std::shared_ptr<Writer> NewWriter(uint32_t buffer);
  void Unregister(std::string_view source_name);
  void FlushInstances();
  void RetireStopped();
  // Returns whether it is done.
  bool ServeUntil(const std::function<bool()>& done);

  const std::function<perfetto::SessionOptions()> options_;
  perfetto::Totals& totals_;
  Channel channel_;
  Outbox outbox_;
  // By traced's id.
  std::map<uint64_t, Running> running_;
  uint16_t last_writer_ = 0;
  uint32_t announced_version_ = 0;
  uint64_t commands_request_ = 0;
  // Zero once it has been answered.
  uint64_t sync_request_ = 0;
};

}  // namespace tracemark::traced
