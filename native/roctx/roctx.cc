#include "roctx/roctx.h"

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <shared_mutex>

#include "core/forever.h"
#include "core/tool.h"
#include "platform/posix.h"
#include "roctx/library.h"

namespace tracemark::roctx {
namespace {

constexpr uint64_t kAllThreads = 0;

struct Functions {
  void (*mark)(const char*) = nullptr;
  int (*push)(const char*) = nullptr;
  int (*pop)() = nullptr;
  uint64_t (*start)(const char*) = nullptr;
  void (*stop)(uint64_t) = nullptr;
  // Only the library of rocprofiler-sdk has these.
  int (*name_thread)(const char*) = nullptr;
  int (*pause)(uint64_t thread) = nullptr;
  int (*resume)(uint64_t thread) = nullptr;

  bool can_pause() const { return pause && resume; }
};

// The shortest form that reads back as the same number.
std::string NumberText(double value) {
  if (IsInteger(value)) return std::to_string(static_cast<int64_t>(value));
  char text[32];
  for (int digits = 15; digits <= 17; ++digits) {
    snprintf(text, sizeof text, "%.*g", digits, value);
    if (strtod(text, nullptr) == value) break;
  }
  return text;
}

// A paused rocprofv3 hears no markers, and later aborts on the end of a range whose begin it missed. So no range
// begins during a pause, and the end of one that began before is let through by resuming for that one call.
class RoctxTool final : public Tool {
 public:
  bool Push(const Event& event) override {
    return UnlessPaused([&] { functions.push(QualifiedName(event).c_str()); });
  }
  void Pop(const Site&) override {
    EvenIfPaused([&] { functions.pop(); });
  }
  std::optional<uint64_t> Start(const Event& event) override {
    std::optional<uint64_t> id;
    UnlessPaused([&] { id = functions.start(QualifiedName(event).c_str()); });
    return id;
  }
  void End(const Event&, uint64_t id) override {
    EvenIfPaused([&] { functions.stop(id); });
  }
  void Mark(const Event& event) override {
    UnlessPaused([&] { functions.mark(QualifiedName(event).c_str()); });
  }
  void Sample(const Site& counter, double value) override {
    const std::string text = QualifiedName(Event::Of(counter, nullptr)) + '=' + NumberText(value);
    UnlessPaused([&] { functions.mark(text.c_str()); });
  }
  void NameThread(const std::string& name) override {
    if (functions.name_thread) functions.name_thread(name.c_str());
  }

  bool SetPaused(bool wanted) {
    if (!functions.can_pause()) return false;
    const std::unique_lock lock(pause_mutex_);
    if (paused != wanted) (wanted ? functions.pause : functions.resume)(kAllThreads);
    paused = wanted;
    return true;
  }

  Functions functions;
  bool paused = false;

 private:
  template <typename Send>
  bool UnlessPaused(Send send) {
    const std::shared_lock lock(pause_mutex_);
    if (paused) return false;
    in_own_call = true;
    send();
    in_own_call = false;
    return true;
  }

  template <typename Send>
  void EvenIfPaused(Send send) {
    if (UnlessPaused(send)) return;
    const std::unique_lock lock(pause_mutex_);
    if (paused) functions.resume(kAllThreads);
    send();
    if (paused) functions.pause(kAllThreads);
  }

  std::shared_mutex pause_mutex_;
};

}  // namespace

Status Attach() {
  const std::string setting = Environment("TRACEMARK_ROCTX");
  const Profiler profiler = DetectProfiler();
  if (setting == "0") return {false, "TRACEMARK_ROCTX=0 has turned it off."};
  if (setting.empty() && profiler == Profiler::kNone) {
    return {false,
            "No profiler wants markers. Run the program under rocprofv3 --marker-trace, or set TRACEMARK_ROCTX=1."};
  }
  std::string problem;
  const std::optional<void*> library = FindLibrary(profiler, problem);
  if (!library) return {false, problem};

  Functions functions;
  if (!FindSymbol(*library, "roctxMarkA", functions.mark) || !FindSymbol(*library, "roctxRangePushA", functions.push) ||
      !FindSymbol(*library, "roctxRangePop", functions.pop) ||
      !FindSymbol(*library, "roctxRangeStartA", functions.start) ||
      !FindSymbol(*library, "roctxRangeStop", functions.stop)) {
    return {false, "The library " + setting + " lacks the ROCTX functions."};
  }
  FindSymbol(*library, "roctxNameOsThread", functions.name_thread);
  FindSymbol(*library, "roctxProfilerPause", functions.pause);
  FindSymbol(*library, "roctxProfilerResume", functions.resume);

  auto& tool = Forever<RoctxTool>();
  tool.functions = functions;
  // With --selected-regions, rocprofv3 starts out paused.
  tool.paused = functions.can_pause() && IsSwitchedOn("ROCPROF_SELECTED_REGIONS");
  AttachTool(tool);
  return {true, "Attached to " + LibraryOf(reinterpret_cast<void*>(functions.push)) + "."};
}

bool SetPaused(bool paused) { return Forever<RoctxTool>().SetPaused(paused); }

}  // namespace tracemark::roctx
