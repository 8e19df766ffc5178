#include "runtime/runtime.h"

#include <dlfcn.h>

#include <atomic>

#include "binding/binding.h"
#include "binding/inbox.h"
#include "core/forever.h"

namespace tracemark::binding {
namespace {

std::atomic<bool> runtime_wanted{false};

// One copy of the package on each thread does the watching.
thread_local napi_env watcher = nullptr;

// Node-API cannot tell, so this asks V8, to which a napi_value is a handle. It says no where V8 hides the function.
bool HasHandler(Napi::Value promise) {
  static const auto ask =
      reinterpret_cast<bool (*)(napi_value)>(FindSymbol(RTLD_DEFAULT, "_ZNK2v87Promise10HasHandlerEv"));
  return ask && promise.IsPromise() && ask(promise);
}

// Gives whether this copy is to watch its thread.
Napi::Value FollowRuntime(const Napi::CallbackInfo& info) {
  if (!watcher || watcher == info.Env()) {
    watcher = runtime_wanted ? static_cast<napi_env>(info.Env()) : nullptr;
    runtime::WatchHeap(watcher != nullptr);
  }
  return Napi::Boolean::New(info.Env(), watcher == info.Env());
}

}  // namespace

void SetRuntimeWanted(bool wanted) {
  if (runtime_wanted.exchange(wanted) == wanted) return;
  Forever<std::unique_ptr<Task>>() = wanted ? runtime::MakeProcessSampler() : nullptr;
  Inbox::PostToAll({"runtime", 0, 0, {}});
}

void ExportRuntime(Napi::Object exports) {
  exports["threadId"] = platform::ThreadId();
  Export(exports, "hasHandler",
         [](const Napi::CallbackInfo& info) { return Napi::Boolean::New(info.Env(), HasHandler(info[0])); });
  Export(exports, "followRuntime", FollowRuntime);
  Export(exports, "sampleHeap", [](const Napi::CallbackInfo&) { runtime::SampleHeapNow(); });
}

}  // namespace tracemark::binding
