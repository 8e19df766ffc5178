// What there is one of in a process, however many threads and copies of the package it has.
#include <unistd.h>

#include <atomic>
#include <mutex>
#include <random>
#include <set>

#include "atrace/atrace.h"
#include "binding/binding.h"
#include "core/clock.h"
#include "core/forever.h"
#include "core/process_info.h"
#include "nvtx/nvtx.h"
#include "roctx/roctx.h"

namespace tracemark::binding {
namespace {

struct Once {
  std::mutex start_mutex;
  bool started = false;
  // These do not change once started.
  Status nvtx, roctx, atrace;
  std::mutex warnings_mutex;
  std::set<std::string> warnings;
};

std::atomic<uint64_t> flows_made;

void Describe(Napi::Object from, ProcessInfo& process) {
  process.pid = getpid();
  process.name = ToText(from["name"]);
  process.command_line = ToList(from["commandLine"], ToText);
  process.host = ToText(from["host"]);
  process.rank = ToText(from["rank"]);
  const uint64_t time = ReadClock(CLOCK_REALTIME);
  std::seed_seq seed{uint64_t{process.pid}, time, time >> 32, uint64_t{std::hash<std::string>()(process.host)}};
  process.salt = std::mt19937_64(seed)();
}

// Other threads wait here, so that none annotates before the environment's switches have taken effect.
void StartOnce(const Napi::CallbackInfo& info) {
  auto& once = Forever<Once>();
  const std::lock_guard lock(once.start_mutex);
  if (once.started) return;
  Describe(info[0].As<Napi::Function>().Call({}).As<Napi::Object>(), Forever<ProcessInfo>());
  once.started = true;
  once.nvtx = nvtx::Attach();
  once.roctx = roctx::Attach();
  once.atrace = atrace::Attach();
  info[1].As<Napi::Function>().Call({});
}

Napi::Value ClaimWarning(const Napi::CallbackInfo& info) {
  auto& once = Forever<Once>();
  const std::string key = ToText(info[0]);
  const std::lock_guard lock(once.warnings_mutex);
  return Napi::Boolean::New(info.Env(), once.warnings.insert(key).second);
}

// From a random start, so that the ids of different processes do not meet, and within a JavaScript number.
Napi::Value FlowId(const Napi::CallbackInfo& info) {
  constexpr int kStartBits = 52;
  const uint64_t id = (Forever<ProcessInfo>().salt >> (64 - kStartBits)) + ++flows_made;
  return Napi::Number::New(info.Env(), static_cast<double>(id));
}

Napi::Value StatusCall(const Napi::CallbackInfo& info) {
  const auto& once = Forever<Once>();
  const SessionsStatus sessions = StatusOfSessions();
  const std::pair<const char*, Status> backends[] = {
      {"perfetto", sessions.file},
      {"system", sessions.system},
      {"nvtx", once.nvtx},
      {"roctx", once.roctx},
      {"atrace", once.atrace},
      {"nvtxCapture", sessions.nvtx_capture},
      {"roctxCapture", sessions.roctx_capture},
  };
  Napi::Object all = Napi::Object::New(info.Env());
  for (const auto& [name, status] : backends) {
    Napi::Object one = Napi::Object::New(info.Env());
    one["active"] = status.active;
    one["reason"] = status.reason;
    all[name] = one;
  }
  return all;
}

}  // namespace

void ExportProcess(Napi::Object exports) {
  Export(exports, "startOnce", StartOnce);
  Export(exports, "claimWarning", ClaimWarning);
  Export(exports, "flowId", FlowId);
  Export(exports, "now", [](const Napi::CallbackInfo& info) { return Napi::BigInt::New(info.Env(), Now()); });
  Export(exports, "setProfilerPaused", [](const Napi::CallbackInfo& info) {
    return Napi::Boolean::New(info.Env(), roctx::SetPaused(ToFlag(info[0])));
  });
  Export(exports, "status", StatusCall);
}

}  // namespace tracemark::binding
