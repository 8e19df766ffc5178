// The entry point. Where a process loads several copies of the addon, the first serves them all.
#include "binding/binding.h"
#include "core/first_addon.h"

namespace tracemark::binding {
namespace {

Napi::Object ExportAll(Napi::Env, Napi::Object exports) {
  ExportProcess(exports);
  ExportAnnotations(exports);
  ExportDeclarations(exports);
  ExportDataSources(exports);
  ExportInbox(exports);
  ExportRuntime(exports);
  ExportSessions(exports);
  return exports;
}

}  // namespace
}  // namespace tracemark::binding

// Any copy's JavaScript may get any other copy's functions, so the number changes whenever src/native.ts or the
// mailbox does in a way that an older copy would not understand.
extern "C" __attribute__((visibility("default"))) napi_value tracemark_register_v1(napi_env env, napi_value exports) {
  return Napi::RegisterModule(env, exports, tracemark::binding::ExportAll);
}

NAPI_MODULE_INIT() {
  const auto first = reinterpret_cast<napi_addon_register_func>(tracemark::FindInFirstAddon("tracemark_register_v1"));
  return (first ? first : tracemark_register_v1)(env, exports);
}
