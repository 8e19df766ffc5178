// Connects the data sources that users register with the recordings that enable them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tracemark::perfetto {

// The source of the annotations.
constexpr std::string_view kTrackEventName = "track_event";

struct DataSource {
  uint32_t id;
  std::string name;
  // `step` is "setup", "start" or "stop". Returns whether the source's thread will hear of it.
  std::function<bool(const char* step, uint32_t source, uint32_t instance, std::string_view config)> tell;
};

// A file session, or the connection to traced.
class SourceHost {
 public:
  virtual ~SourceHost() = default;
  virtual void OnSourceAdded(const DataSource& source) = 0;
  virtual void OnSourceRemoved(const DataSource& /*source*/) {}
};

// There is one, which is used with the recorder locked. An instance is one source in one recording.
class DataSources {
 public:
  // Returns whether the packet was taken.
  using Sink = std::function<bool(std::string_view packet)>;

  // Gives the source an id. Throws Failure where its name is taken, or past the limit.
  uint32_t Register(DataSource source);
  void Unregister(uint32_t source);
  const DataSource* Find(std::string_view name) const;
  void ForEach(const std::function<void(const DataSource&)>& visit) const;

  // A new host hears of the sources that there are.
  void AddHost(SourceHost& host);
  void RemoveHost(const SourceHost& host);

  uint32_t SetUp(const DataSource& source, std::string_view config, Sink sink);
  void Start(uint32_t instance);
  // The source may still write until it closes the instance, or the host does.
  void AskToStop(uint32_t instance);
  void Close(uint32_t instance);
  bool IsOpen(uint32_t instance) const { return instances_.count(instance) > 0; }

  // For a packet that has been checked.
  bool Write(uint32_t instance, std::string_view packet);

 private:
  struct Instance {
    uint32_t source;
    Sink sink;
    bool stopping;
  };

  std::map<uint32_t, DataSource> sources_;
  std::map<uint32_t, Instance> instances_;
  std::vector<SourceHost*> hosts_;
  uint32_t last_id_ = 0;
};

}  // namespace tracemark::perfetto
