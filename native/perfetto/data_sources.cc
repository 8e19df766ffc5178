#include "perfetto/data_sources.h"

#include <algorithm>
#include <utility>

#include "core/status.h"

namespace tracemark::perfetto {
namespace {

constexpr size_t kMaxSources = 1024;

}  // namespace

uint32_t DataSources::Register(DataSource source) {
  if (sources_.size() == kMaxSources) throw Failure("ERR_TRACEMARK_LIMIT", "There are 1024 data sources already.");
  if (Find(source.name) || source.name == kTrackEventName) {
    throw Failure("ERR_TRACEMARK_STATE",
                  "There is a data source named " + source.name + " already. Register each once, on one thread.");
  }
  const uint32_t id = source.id = ++last_id_;
  const DataSource& added = sources_[id] = std::move(source);
  for (SourceHost* host : hosts_) host->OnSourceAdded(added);
  return id;
}

void DataSources::Unregister(uint32_t source) {
  for (auto instance = instances_.begin(); instance != instances_.end();) {
    instance = instance->second.source == source ? instances_.erase(instance) : std::next(instance);
  }
  const auto removed = sources_.extract(source);
  for (SourceHost* host : hosts_) host->OnSourceRemoved(removed.mapped());
}

const DataSource* DataSources::Find(std::string_view name) const {
  const auto found = std::find_if(sources_.begin(), sources_.end(), [&](auto& it) { return it.second.name == name; });
  return found == sources_.end() ? nullptr : &found->second;
}

void DataSources::ForEach(const std::function<void(const DataSource&)>& visit) const {
  for (const auto& [id, source] : sources_) visit(source);
}

void DataSources::AddHost(SourceHost& host) {
  hosts_.push_back(&host);
  ForEach([&](const DataSource& source) { host.OnSourceAdded(source); });
}

void DataSources::RemoveHost(const SourceHost& host) {
  hosts_.erase(std::remove(hosts_.begin(), hosts_.end(), &host), hosts_.end());
}

uint32_t DataSources::SetUp(const DataSource& source, std::string_view config, Sink sink) {
  const uint32_t id = ++last_id_;
  if (source.tell("setup", source.id, id, config)) instances_[id] = {source.id, std::move(sink), false};
  return id;
}

void DataSources::Start(uint32_t instance) {
  if (!IsOpen(instance)) return;
  const DataSource& source = sources_.at(instances_[instance].source);
  source.tell("start", source.id, instance, {});
}

void DataSources::AskToStop(uint32_t instance) {
  if (!IsOpen(instance) || std::exchange(instances_[instance].stopping, true)) return;
  const DataSource& source = sources_.at(instances_[instance].source);
  if (!source.tell("stop", source.id, instance, {})) instances_.erase(instance);
}

void DataSources::Close(uint32_t instance) {
  AskToStop(instance);
  instances_.erase(instance);
}

bool DataSources::Write(uint32_t instance, std::string_view packet) {
  return IsOpen(instance) && instances_[instance].sink(packet);
}

}  // namespace tracemark::perfetto
