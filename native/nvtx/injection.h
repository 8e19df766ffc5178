// NVTX has no runtime. A tool names a library in the environment, and that library fills in each client's functions.
#pragma once

#include <string>
#include <type_traits>

#include "core/status.h"
#include "nvtx/abi.h"

namespace tracemark::nvtx {

// Loads the tool's library and shakes hands. Called once.
Status Inject(const std::string& library_path);

namespace detail {
constexpr int kSlotsPerModule = 16;
inline AnyFunction functions[kLastModule + 1][kSlotsPerModule];
}  // namespace detail

template <typename Slot>
bool Has() {
  return detail::functions[Slot::kModule][Slot::kIndex] != nullptr;
}

// Where the tool has left the slot empty, this does nothing and gives zero.
template <typename Slot, typename... Arguments>
auto Call(Arguments... arguments) {
  const auto function = reinterpret_cast<typename Slot::Function>(detail::functions[Slot::kModule][Slot::kIndex]);
  return function ? function(arguments...) : decltype(function(arguments...))();
}

struct CounterFunctions {
  counters::Register register_counter = nullptr;
  counters::SampleFloat64 sample = nullptr;
};
// Both are null unless the tool has both. Called once, after Inject has succeeded.
CounterFunctions InjectCounters();

}  // namespace tracemark::nvtx
