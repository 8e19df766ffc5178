#include <cmath>

#include "core/annotator.h"
#include "runtime/runtime.h"

namespace tracemark::runtime {
namespace {

// CPU time is accounted in steps of a few milliseconds, so a shorter period would mostly show noise.
constexpr uint64_t kPeriod = 50 * kNanosPerMilli;

const Site& Counter(const char* name, const char* unit) {
  return InternSite(RuntimeCategory("process").id, Site::Kind::kCounter, name, 0, unit);
}

class ProcessSampler final : public Task {
 public:
  ProcessSampler() {
    Recorder::Held().Add(*this);
    annotator_.Set(memory_, static_cast<double>(platform::ResidentBytes()));
  }
  ~ProcessSampler() override { Recorder::Held().Remove(*this); }

  void Tick() override {
    const uint64_t now = Now();
    if (now - last_nanos_ < kPeriod) return;
    const uint64_t cpu_nanos = ReadClock(CLOCK_PROCESS_CPUTIME_ID);
    const double share = static_cast<double>(cpu_nanos - last_cpu_nanos_) / static_cast<double>(now - last_nanos_);
    last_nanos_ = now;
    last_cpu_nanos_ = cpu_nanos;
    if (!ListenersOf(memory_.category)) return;
    annotator_.Set(memory_, static_cast<double>(platform::ResidentBytes()));
    annotator_.Set(cpu_, std::round(100 * share));
  }

 private:
  Annotator annotator_{ThreadLog::Kind::kNoThread};
  const Site& memory_ = Counter("resident memory", "bytes");
  const Site& cpu_ = Counter("cpu use", "%");
  uint64_t last_nanos_ = Now();
  uint64_t last_cpu_nanos_ = ReadClock(CLOCK_PROCESS_CPUTIME_ID);
};

}  // namespace

std::unique_ptr<Task> MakeProcessSampler() { return std::make_unique<ProcessSampler>(); }

}  // namespace tracemark::runtime
