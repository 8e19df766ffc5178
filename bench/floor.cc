// The floor: the least that any addon can do for an event, which is one raw call that stores the cycle counter.
#include <node_api.h>

#include "platform/platform.h"

namespace {

constexpr unsigned kSlots = 1024;
volatile uint64_t stamps[kSlots];
unsigned next;

napi_value Stamp(napi_env, napi_callback_info) {
  stamps[next++ % kSlots] = tracemark::platform::CycleCounter();
  return nullptr;
}

}  // namespace

NAPI_MODULE_INIT() {
  napi_value stamp = nullptr;
  napi_create_function(env, "stamp", NAPI_AUTO_LENGTH, Stamp, nullptr, &stamp);
  napi_set_named_property(env, exports, "stamp", stamp);
  return exports;
}
