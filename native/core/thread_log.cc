#include "core/thread_log.h"

#include <pthread.h>

#include <algorithm>

#include "core/forever.h"
#include "platform/platform.h"

namespace tracemark {
namespace {

struct List {
  std::mutex mutex;
  std::vector<std::shared_ptr<ThreadLog>> logs;
};

std::atomic<uint32_t> next_serial;

}  // namespace

ThreadLog::ThreadLog(Kind kind) : serial(next_serial++), tid(kind == Kind::kNoThread ? 0 : platform::ThreadId()) {
  char system_name[64] = {};
  pthread_getname_np(pthread_self(), system_name, sizeof system_name);
  name_ = system_name;
}

std::string ThreadLog::name() const {
  const std::lock_guard lock(name_mutex_);
  return name_;
}

void ThreadLog::SetName(std::string name) {
  const std::lock_guard lock(name_mutex_);
  name_ = std::move(name);
  ++name_version_;
}

void AddThreadLog(std::shared_ptr<ThreadLog> log) {
  auto& list = Forever<List>();
  const std::lock_guard lock(list.mutex);
  list.logs.push_back(std::move(log));
}

void RemoveThreadLog(const ThreadLog& log) {
  auto& [mutex, logs] = Forever<List>();
  const std::lock_guard lock(mutex);
  logs.erase(std::remove_if(logs.begin(), logs.end(), [&](const auto& other) { return other.get() == &log; }),
             logs.end());
}

std::vector<std::shared_ptr<ThreadLog>> ThreadLogs() {
  auto& list = Forever<List>();
  const std::lock_guard lock(list.mutex);
  return list.logs;
}

}  // namespace tracemark
