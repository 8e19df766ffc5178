#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "core/event_queue.h"

namespace tracemark {

// What the recorder knows of a thread. It outlives the thread until its queue is drained.
class ThreadLog {
 public:
  // One that is for no thread takes counters and overlapping ranges only, and has the tid zero.
  enum class Kind : uint8_t { kCallingThread, kNoThread };
  explicit ThreadLog(Kind kind);

  std::string name() const;
  void SetName(std::string name);
  uint32_t name_version() const { return name_version_; }

  EventQueue queue;
  // Unlike `tid`, never reused.
  const uint32_t serial;
  const uint32_t tid;
  std::atomic<bool> exited{false};

 private:
  mutable std::mutex name_mutex_;
  std::string name_;
  std::atomic<uint32_t> name_version_{0};
};

// The list has a lock of its own, so that a thread that starts or ends never waits for the disk.
void AddThreadLog(std::shared_ptr<ThreadLog> log);
void RemoveThreadLog(const ThreadLog& log);
std::vector<std::shared_ptr<ThreadLog>> ThreadLogs();

}  // namespace tracemark
