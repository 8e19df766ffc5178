// Plays the tool for other libraries' NVTX calls, and passes each on to the real tool where there is one.
#include <unistd.h>

#include <atomic>
#include <cstdlib>

#include "capture/capture.h"
#include "capture/nvtx_names.h"
#include "core/annotator.h"
#include "core/forever.h"
#include "core/text.h"
#include "nvtx/injection.h"
#include "nvtx/nvtx.h"

namespace tracemark::capture {
namespace {

using nvtx::Attributes;
using nvtx::Call;
using nvtx::Domain;
using nvtx::Has;

constexpr int kNoPushPopTracking = -2;

std::atomic<uint32_t> client_count;
std::atomic<uint64_t> last_range_id;

NvtxNames& Names() { return Forever<NvtxNames>(); }

// The forms of a call differ in how they give the domain and the message.
struct Arguments {
  explicit Arguments(const Attributes* given) : attributes(given) {}
  Arguments(Domain in, const Attributes* given) : domain(in), attributes(given) {}
  explicit Arguments(const char* text) : Arguments(Attributes::MessageType::kText, text) {}
  explicit Arguments(const wchar_t* text) : Arguments(Attributes::MessageType::kWideText, text) {}
  Arguments(Attributes::MessageType type, const void* message) : attributes(&own) {
    own.message_type = type;
    own.message = message;
  }

  const Category& domain_category() const { return Names().DomainOf(domain); }
  std::optional<ForeignEvent> event() const { return Names().Read(domain, attributes); }

  Domain domain = nullptr;
  Attributes own;
  const Attributes* attributes;
};

template <typename Slot, typename... Given>
void OnMark(Given... given) {
  if (const auto event = Arguments(given...).event()) MarkForeign(*event);
  Call<Slot>(given...);
}

template <typename Slot, typename... Given>
int OnPush(Given... given) {
  const Arguments arguments(given...);
  PushForeign(arguments.domain_category(), arguments.event());
  return Has<Slot>() ? Call<Slot>(given...) : kNoPushPopTracking;
}

template <typename Slot, typename... InDomain>
int OnPop(InDomain... domain) {
  const int depth = Has<Slot>() ? Call<Slot>(domain...) : kNoPushPopTracking;
  PopForeign(Names().DomainOf(Domain{domain...}));
  return depth;
}

template <typename Slot, typename... Given>
uint64_t OnStart(Given... given) {
  const uint64_t id = Has<Slot>() ? Call<Slot>(given...) : ++last_range_id;
  const Arguments arguments(given...);
  // A tool gives zero for what it leaves out, and ranges with one id cannot be told apart.
  if (const auto event = arguments.event(); event && id != 0) StartForeign(arguments.domain_category(), id, *event);
  return id;
}

void OnDomainEnd(Domain domain, uint64_t id) {
  EndForeign(Names().DomainOf(domain), id);
  Call<nvtx::DomainEnd>(domain, id);
}

void OnEnd(uint64_t id) {
  EndForeign(Names().DomainOf(nullptr), id);
  Call<nvtx::End>(id);
}

template <typename Slot, typename... Given>
std::optional<const void*> ToolHandle(Given... given) {
  return Has<Slot>() ? std::optional(Call<Slot>(given...)) : std::nullopt;
}

template <typename Slot, typename Text>
Domain OnCreateDomain(Text name) {
  return Names().AddDomain(CleanText(name), ToolHandle<Slot>(name));
}

template <typename Slot, typename Text>
nvtx::RegisteredString OnRegisterString(Domain domain, Text text) {
  return Names().AddString(domain, CleanText(text), ToolHandle<Slot>(domain, text));
}

template <typename Slot, typename Text>
void OnDomainNameCategory(Domain domain, uint32_t number, Text name) {
  Names().NameCategory(domain, number, CleanText(name));
  Call<Slot>(domain, number, name);
}

template <typename Slot, typename Text>
void OnNameCategory(uint32_t number, Text name) {
  Names().NameCategory(nullptr, number, CleanText(name));
  Call<Slot>(number, name);
}

template <typename Slot, typename Text>
void OnNameThread(uint32_t tid, Text name) {
  if (tid == platform::ThreadId()) Annotator::Current().log().SetName(CleanText(name));
  for (const auto& log : ThreadLogs()) {
    if (log->tid == tid && !log->exited) log->SetName(CleanText(name));
  }
  Call<Slot>(tid, name);
}

class Client {
 public:
  explicit Client(const nvtx::CallbacksTable& callbacks) : callbacks_(callbacks) {}

  template <typename Slot>
  void Hook(typename Slot::Function handler) const {
    nvtx::AnyFunction** table = nullptr;
    unsigned count = 0;
    if (callbacks_.get_module_table(Slot::kModule, &table, &count) && Slot::kIndex < count && table[Slot::kIndex]) {
      *table[Slot::kIndex] = reinterpret_cast<nvtx::AnyFunction>(handler);
    }
  }

  template <typename... Slots>
  void HookMarks() const {
    (Hook<Slots>(OnMark<Slots>), ...);
  }
  template <typename... Slots>
  void HookPushes() const {
    (Hook<Slots>(OnPush<Slots>), ...);
  }
  template <typename... Slots>
  void HookStarts() const {
    (Hook<Slots>(OnStart<Slots>), ...);
  }
  // For the narrow or the wide forms.
  template <typename CreateDomain, typename RegisterString, typename DomainNameCategory, typename NameCategory,
            typename NameThread>
  void HookNaming() const {
    Hook<CreateDomain>(OnCreateDomain<CreateDomain>);
    Hook<RegisterString>(OnRegisterString<RegisterString>);
    Hook<DomainNameCategory>(OnDomainNameCategory<DomainNameCategory>);
    Hook<NameCategory>(OnNameCategory<NameCategory>);
    Hook<NameThread>(OnNameThread<NameThread>);
  }

 private:
  const nvtx::CallbacksTable& callbacks_;
};

void HookAll(const Client& client) {
  using namespace nvtx;
  client.HookMarks<MarkEx, MarkA, MarkW, DomainMark>();
  client.HookPushes<PushEx, PushA, PushW, DomainPush>();
  client.HookStarts<StartEx, StartA, StartW, DomainStart>();
  client.Hook<Pop>(OnPop<Pop>);
  client.Hook<DomainPop>(OnPop<DomainPop>);
  client.Hook<End>(OnEnd);
  client.Hook<DomainEnd>(OnDomainEnd);
  client.HookNaming<CreateDomainA, RegisterStringA, DomainNameCategoryA, NameCategoryA, NameThreadA>();
  client.HookNaming<CreateDomainW, RegisterStringW, DomainNameCategoryW, NameCategoryW, NameThreadW>();
}

}  // namespace

Status CaptureNvtx() {
  const std::string addon = LibraryOf(reinterpret_cast<void*>(&CaptureNvtx));
  const std::string library = addon.substr(0, addon.rfind('/') + 1) + nvtx::kCaptureLibraryName;
  if (access(library.c_str(), R_OK) != 0) return {false, library + " is missing. Run \"npm rebuild tracemark\"."};
  if (const std::string tool = Environment(nvtx::kInjectionVariable); !EndsWith(tool, nvtx::kCaptureLibraryName)) {
    setenv(nvtx::kDisplacedToolVariable, tool.c_str(), 1);
    setenv(nvtx::kInjectionVariable, library.c_str(), 1);
  }
  return NvtxCaptureStatus();
}

Status NvtxCaptureStatus() {
  return {true, "Capturing the NVTX calls of libraries that made none before. Attached so far: " +
                    std::to_string(client_count) + "."};
}

}  // namespace tracemark::capture

// Called by the capture library for each client, after the real tool has filled in its slots.
extern "C" __attribute__((visibility("default"))) int tracemark_capture_nvtx_v1(tracemark::nvtx::GetExportTable get) {
  using tracemark::nvtx::CallbacksTable;
  const auto* callbacks = static_cast<const CallbacksTable*>(get(tracemark::nvtx::kCallbacksTable));
  if (!callbacks || callbacks->size < sizeof(CallbacksTable)) return 0;
  tracemark::capture::HookAll(tracemark::capture::Client(*callbacks));
  ++tracemark::capture::client_count;
  return 1;
}
