// Listens to libroctx64 through the hook that rocprof uses.
#include "capture/capture.h"
#include "capture/foreign_events.h"
#include "platform/posix.h"
#include "roctx/library.h"

namespace tracemark::capture {
namespace {

constexpr int kRoctxDomain = 6;
enum Operation : uint32_t { kMark, kPush, kPop, kStart, kStop };

struct CallData {
  const char* message;
  uint64_t id;
};

int OnCall(int activity_domain, uint32_t operation, const CallData* data) {
  static const Category& domain = DeclareCategory(Origin::kCapturedRoctx, nullptr, "roctx");
  if (activity_domain != kRoctxDomain || roctx::in_own_call) return 0;
  std::optional<ForeignEvent> event;
  const bool has_message = operation == kMark || operation == kPush || operation == kStart;
  if (has_message && ListenersOf(domain.id)) event.emplace(ForeignEvent{domain, CleanText(data->message)});

  if (operation == kMark && event) MarkForeign(*event);
  if (operation == kPush) PushForeign(domain, event);
  if (operation == kPop) PopForeign(domain);
  if (operation == kStart && event) StartForeign(domain, data->id, *event);
  if (operation == kStop) EndForeign(domain, data->id);
  return 0;
}

}  // namespace

Status CaptureRoctx() {
  if (roctx::DetectProfiler() != roctx::Profiler::kNone) {
    return {false, "rocprof is attached. ROCTX has room for one listener, so the calls are left to it."};
  }
  std::string problem;
  const std::optional<void*> library = roctx::FindLibrary(roctx::Profiler::kLegacy, problem);
  if (!library) return {false, problem};
  void (*register_callback)(decltype(&OnCall)) = nullptr;
  if (!FindSymbol(*library, "roctxRegisterTracerCallback", register_callback)) {
    return {false, "The ROCTX library in use has no tracer callback. Only calls to libroctx64 can be captured."};
  }
  register_callback(OnCall);
  return {true, "Capturing the calls to " + LibraryOf(reinterpret_cast<void*>(register_callback)) + "."};
}

}  // namespace tracemark::capture
