#include "traced/connection.h"

#include <algorithm>

#include "core/forever.h"
#include "core/process_info.h"
#include "traced/fields.h"
#include "traced/source_descriptors.h"

namespace tracemark::traced {
namespace {

using perfetto::DataSource;
using perfetto::DataSources;
using perfetto::ProtoWriter;

// A chunk holds at most 1023 packets, which is about this much of ours.
constexpr size_t kPageBytes = 8 * kKibibyte;
constexpr size_t kMemoryBytes = 8 * kMebibyte;
constexpr uint16_t kMaxWriterId = 32767;
constexpr size_t kMaxInstances = 4096;
// How long a call of the program's waits for a daemon that makes no progress.
constexpr uint64_t kPatience = 250 * kNanosPerMilli;

}  // namespace

Connection::Connection(const std::string& socket_name, std::function<perfetto::SessionOptions()> options,
                       perfetto::Totals& totals)
    : options_(std::move(options)), totals_(totals), channel_(socket_name), outbox_(channel_, totals) {}

Connection::~Connection() { Forever<DataSources>().RemoveHost(*this); }

void Connection::Serve() {
  channel_.Exchange([&] { OnBound(); },
                    [&](const Reply& reply) {
                      if (reply.request_id == sync_request_) sync_request_ = 0;
                      if (reply.request_id != commands_request_) return;
                      const std::optional<Command> command = DecodeCommand(reply.message);
                      if (!reply.success || !command) return channel_.Break();
                      Obey(*command);
                    });
  RetireStopped();
  outbox_.Pump();
}

void Connection::OnBound() {
  ProtoWriter hello;
  hello.Varint(initialize::kPageSize, kPageBytes);
  hello.Varint(initialize::kMemorySize, kMemoryBytes);
  hello.Bytes(initialize::kProducerName, Forever<ProcessInfo>().name);
  // With this traced picks up, when we hang up, the chunks whose commit it never got.
  hello.Varint(initialize::kScrapingMode, initialize::kScrapingOn);
  hello.Bytes(initialize::kSdkVersion, "tracemark");
  channel_.Ask("InitializeConnection", hello.bytes());
  // Commands from before this request are lost, so it precedes the registrations that cause them.
  commands_request_ = channel_.Ask("GetAsyncCommand", {});
  announced_version_ = CategoriesVersion();
  channel_.Tell("RegisterDataSource", DescribeTrackEvent());
  Forever<DataSources>().AddHost(*this);
  sync_request_ = channel_.Ask("Sync", {});
}

void Connection::AnnounceCategories() {
  if (!channel_.bound() || !channel_.all_sent() || announced_version_ == CategoriesVersion()) return;
  announced_version_ = CategoriesVersion();
  channel_.Tell("UpdateDataSource", DescribeTrackEvent());
}

void Connection::OnSourceAdded(const DataSource& source) {
  channel_.Tell("RegisterDataSource", DescribeSource(source));
}

void Connection::OnSourceRemoved(const DataSource& source) {
  // traced takes this for the source's stop, and may end the recording at once. So its last packets go first.
  outbox_.Pump();
  Unregister(source.name);
}

void Connection::Unregister(std::string_view source_name) {
  ProtoWriter name;
  name.Bytes(request::kSubject, source_name);
  channel_.Tell("UnregisterDataSource", name.bytes());
}

void Connection::Obey(const Command& command) {
  const auto known = running_.find(command.number);
  Running* running = known != running_.end() && !known->second.stopping ? &known->second : nullptr;
  switch (command.kind) {
    case Command::Kind::kSetUpMemory:
      if (!outbox_.has_memory()) outbox_.UseMemory(SharedMemory::Map(channel_.TakePassed(), command.number));
      if (!outbox_.has_memory()) channel_.Break();
      break;
    case Command::Kind::kSetUp:
      if (known == running_.end()) SetUp(command);
      break;
    case Command::Kind::kStart:
      if (running) running->instance->Start();
      outbox_.AddCall("NotifyDataSourceStarted", request::kSubject, command.number);
      break;
    case Command::Kind::kStop:
      if (known == running_.end()) outbox_.AddCall("NotifyDataSourceStopped", request::kSubject, command.number);
      if (!running) break;
      Recorder::Held().Drain();
      running->stopping = true;
      running->instance->AskToStop();
      break;
    case Command::Kind::kFlush:
      Recorder::Held().Drain();
      FlushInstances();
      outbox_.AddCall("CommitData", commit::kFlushRequestId, command.number);
      break;
    // Every batch clears the state anyway.
    case Command::Kind::kClearState:
    case Command::Kind::kUnknown:
      break;
  }
}

void Connection::SetUp(const Command& command) {
  if (!outbox_.has_memory() || running_.size() == kMaxInstances) return channel_.Break();
  const DataSource* source = Forever<DataSources>().Find(command.source_name);
  if (!source && command.source_name != perfetto::kTrackEventName) return;

  const Destination destination{outbox_, NewWriter(command.target_buffer), totals_};
  Running& running = running_[command.number];
  running.writer = destination.writer;
  if (source) {
    running.instance = std::make_unique<CustomInstance>(destination, command, *source);
  } else {
    running.instance = std::make_unique<TrackEventInstance>(destination, command, options_());
  }
}

std::shared_ptr<Writer> Connection::NewWriter(uint32_t buffer) {
  const auto in_use = [&](const auto& entry) { return entry.second.writer->id == last_writer_; };
  do {
    last_writer_ = last_writer_ % kMaxWriterId + 1;
  } while (std::any_of(running_.begin(), running_.end(), in_use));
  ProtoWriter writer;
  writer.Varint(request::kSubject, last_writer_);
  writer.Varint(request::kWriterBuffer, buffer);
  channel_.Tell("RegisterTraceWriter", writer.bytes());
  return std::make_shared<Writer>(Writer{last_writer_, buffer});
}

void Connection::FlushInstances() {
  for (const auto& [id, running] : running_) running.instance->Flush();
}

void Connection::AskSourcesToStop() {
  for (const auto& [id, running] : running_) {
    if (!running.instance->records_annotations()) running.instance->AskToStop();
  }
}

void Connection::RetireStopped() {
  for (auto entry = running_.begin(); entry != running_.end();) {
    const auto& [id, running] = *entry;
    if (!running.stopping || !running.instance->HasStopped()) {
      ++entry;
      continue;
    }
    outbox_.AddCall("UnregisterTraceWriter", request::kSubject, running.writer->id);
    outbox_.AddCall("NotifyDataSourceStopped", request::kSubject, id);
    entry = running_.erase(entry);
  }
}

bool Connection::recording() const {
  return std::any_of(running_.begin(), running_.end(),
                     [](const auto& entry) { return entry.second.instance->records_annotations(); });
}

void Connection::AwaitRunningRecordings() {
  ServeUntil([&] { return channel_.bound() && sync_request_ == 0; });
}

bool Connection::Deliver() {
  FlushInstances();
  return ServeUntil([&] { return outbox_.waiting_bytes() == 0 && channel_.all_sent(); });
}

void Connection::Withdraw() {
  if (!channel_.bound() || !Deliver() || running_.empty()) return;
  Unregister(perfetto::kTrackEventName);
  Forever<DataSources>().ForEach([&](const DataSource& source) { Unregister(source.name); });
  // Whatever traced asked before it learnt of that comes before this reply.
  sync_request_ = channel_.Ask("Sync", {});
  if (ServeUntil([&] { return sync_request_ == 0; })) Deliver();
}

bool Connection::ServeUntil(const std::function<bool()>& done) {
  uint64_t deadline = Now() + kPatience;
  for (size_t least_waiting = outbox_.waiting_bytes();;) {
    Serve();
    if (outbox_.waiting_bytes() < least_waiting) {
      least_waiting = outbox_.waiting_bytes();
      deadline = Now() + kPatience;
    }
    if (done() || broken() || Now() > deadline) return done();
    pollfd awaited = Awaited();
    poll(&awaited, 1, 1);
  }
}

}  // namespace tracemark::traced
