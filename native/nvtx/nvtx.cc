#include "nvtx/nvtx.h"

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "core/forever.h"
#include "core/text.h"
#include "core/tool.h"
#include "nvtx/injection.h"
#include "platform/platform.h"
#include "platform/posix.h"

namespace tracemark::nvtx {
namespace {

// What the tool calls a site.
struct Registered {
  Domain domain = nullptr;
  Attributes attributes;
  // Zero where samples go as marks.
  uint64_t counter = 0;
};

std::atomic<const Registered*> registered_sites[kMaxSites];

void SetColor(Attributes& attributes, uint32_t color) {
  if (color == 0) return;
  attributes.color_type = Attributes::ColorType::kArgb;
  attributes.color = color;
}

void SetPayload(Attributes& attributes, int64_t integer) {
  attributes.payload_type = Attributes::PayloadType::kInt64;
  attributes.payload.int64 = integer;
}

void SetPayload(Attributes& attributes, double number) {
  if (IsInteger(number)) return SetPayload(attributes, static_cast<int64_t>(number));
  attributes.payload_type = Attributes::PayloadType::kDouble;
  attributes.payload.float64 = number;
}

class NvtxTool final : public Tool {
 public:
  // What push and pop return is ignored, since tools report failure for calls that they did record.
  bool Push(const Event& event) override {
    Send<DomainPush>(event);
    return true;
  }
  void Pop(const Site& site) override { Call<DomainPop>(Lookup(site).domain); }
  std::optional<uint64_t> Start(const Event& event) override { return Send<DomainStart>(event); }
  void End(const Event& event, uint64_t id) override { Call<DomainEnd>(Lookup(event.site).domain, id); }
  void Mark(const Event& event) override { Send<DomainMark>(event); }

  void Sample(const Site& counter, double value) override {
    const Registered& site = Lookup(counter);
    if (site.counter) return counters.sample(site.domain, site.counter, value);
    Attributes attributes = site.attributes;
    SetPayload(attributes, value);
    Call<DomainMark>(site.domain, &attributes);
  }

  void NameThread(const std::string& name) override { Call<NameThreadA>(platform::ThreadId(), name.c_str()); }

  CounterFunctions counters;

 private:
  template <typename Slot>
  std::invoke_result_t<typename Slot::Function, Domain, const Attributes*> Send(const Event& event) {
    const Registered& site = Lookup(event.site);
    const bool is_registered = site.attributes.message_type == Attributes::MessageType::kRegistered;
    if (is_registered && !event.details) return Call<Slot>(site.domain, &site.attributes);

    Attributes attributes = site.attributes;
    if (!is_registered) attributes.message = event.name.data();
    if (const Details* details = event.details) {
      SetColor(attributes, details->color);
      if (details->fields & Details::kNumberPayload) SetPayload(attributes, details->payload.number);
      if (details->fields & Details::kIntegerPayload) SetPayload(attributes, details->payload.integer);
    }
    return Call<Slot>(site.domain, &attributes);
  }

  const Registered& Lookup(const Site& site) {
    const Registered* known = registered_sites[site.id].load(std::memory_order_acquire);
    return known ? *known : Register(site);
  }

  [[gnu::noinline]] const Registered& Register(const Site& site) {
    const std::lock_guard lock(mutex_);
    if (const Registered* known = registered_sites[site.id]) return *known;
    const Category& category = CategoryById(site.category);
    auto* made = new Registered{DomainOf(category), {}, 0};
    Attributes& attributes = made->attributes;
    // A category comes after its domain, so its id is never the zero that means none.
    attributes.category = category.parent ? category.id : 0;
    SetColor(attributes, site.color);

    if (site.kind == Site::Kind::kCounter && counters.sample) made->counter = RegisterCounter(made->domain, site);
    if (site.kind == Site::Kind::kAnonymous || made->counter || !Has<RegisterStringA>()) {
      attributes.message_type = Attributes::MessageType::kText;
      attributes.message = site.name.c_str();
    } else {
      attributes.message_type = Attributes::MessageType::kRegistered;
      attributes.message = Call<RegisterStringA>(made->domain, site.name.c_str());
    }
    return *(registered_sites[site.id] = made);
  }

  // Creates the domain and names the category on first use.
  Domain DomainOf(const Category& category) {
    if (const auto known = domains_.find(category.id); known != domains_.end()) return known->second;
    if (!category.parent) return domains_[category.id] = Call<CreateDomainA>(category.name.c_str());
    const Domain domain = DomainOf(category.domain());
    Call<DomainNameCategoryA>(domain, category.id, category.name.c_str() + category.domain().name.size() + 1);
    return domains_[category.id] = domain;
  }

  uint64_t RegisterCounter(Domain domain, const Site& site) const {
    counters::Semantics semantics;
    semantics.unit = site.unit.empty() ? nullptr : site.unit.c_str();
    counters::Attributes attributes;
    attributes.name = site.name.c_str();
    attributes.semantics = &semantics;
    return counters.register_counter(domain, &attributes);
  }

  std::mutex mutex_;
  // By category.
  std::unordered_map<uint32_t, Domain> domains_;
};

}  // namespace

Status Attach() {
  std::string path = Environment(kInjectionVariable);
  if (EndsWith(path, kCaptureLibraryName)) path = Environment(kDisplacedToolVariable);
  if (path.empty()) {
    return {false, "No tool has set NVTX_INJECTION64_PATH. Run the program under nsys profile -t nvtx or ncu --nvtx."};
  }
  Status status = Inject(path);
  if (!status.active) return status;
  auto& tool = Forever<NvtxTool>();
  if (Environment("TRACEMARK_NVTX_COUNTERS") != "marks") tool.counters = InjectCounters();
  status.reason += tool.counters.sample ? " Counters use the counters extension." : " Counters are sent as marks.";
  AttachTool(tool);
  return status;
}

}  // namespace tracemark::nvtx
