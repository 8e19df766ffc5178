#include "nvtx/injection.h"

#include <dlfcn.h>

#include <cstring>

#include "platform/posix.h"

namespace tracemark::nvtx {
namespace {

// With the unused slot 0. Tools refuse a client that lacks a module, so those that we never call are here too.
constexpr unsigned kSlotCounts[kLastModule + 1] = {0, 16, 9, 15, 7, 16, 7};

// Never closed, even after a refusal, since it may have started threads.
void* library = nullptr;

int GetModuleTable(int module, AnyFunction*** table, unsigned* count) {
  // The addresses of the slots, between two nulls.
  static AnyFunction* addresses[kLastModule + 1][detail::kSlotsPerModule + 1];
  if (module < kCore || module > kLastModule) return 0;
  for (unsigned slot = 1; slot < kSlotCounts[module]; ++slot)
    addresses[module][slot] = &detail::functions[module][slot];
  if (table) *table = addresses[module];
  if (count) *count = kSlotCounts[module];
  return 1;
}

const void* ExportTable(uint32_t id) {
  static const CallbacksTable callbacks{sizeof callbacks, GetModuleTable};
  static const VersionTable version{sizeof version, kVersion, 0, [](uint32_t) {}};
  if (id == kCallbacksTable) return &callbacks;
  return id == kVersionTable ? &version : nullptr;
}

}  // namespace

Status Inject(const std::string& library_path) {
  const std::string named = std::string(kInjectionVariable) + " names " + library_path;
  library = dlopen(library_path.c_str(), RTLD_LAZY);
  if (!library) return {false, named + ", which cannot be loaded: " + dlerror()};
  InitializeInjection initialize = nullptr;
  if (!FindSymbol(library, kInitializeSymbol, initialize)) {
    return {false, named + ", which is no NVTX tool: it lacks " + kInitializeSymbol + "."};
  }
  if (initialize(ExportTable) != 0) return {true, "Attached to " + library_path + "."};
  memset(detail::functions, 0, sizeof detail::functions);
  return {false, named + ", which refused to attach."};
}

CounterFunctions InjectCounters() {
  // The tool may keep pointers to these.
  static intptr_t slots[counters::kSlotCount];
  static ExtensionSegment segment{0, counters::kSlotCount, slots};
  static ExtensionInfo info{kVersion, sizeof info, counters::kModule, counters::kCompatibility, 1, &segment, {}, {}};
  InitializeExtension initialize = nullptr;
  if (!FindSymbol(library, kInitializeExtensionSymbol, initialize) || initialize(&info) == 0) return {};

  // 1 marks a slot as disabled.
  const intptr_t register_counter = slots[counters::kRegisterSlot];
  const intptr_t sample = slots[counters::kSampleFloat64Slot];
  if (register_counter <= 1 || sample <= 1) return {};
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return {reinterpret_cast<counters::Register>(register_counter), reinterpret_cast<counters::SampleFloat64>(sample)};
}

}  // namespace tracemark::nvtx
