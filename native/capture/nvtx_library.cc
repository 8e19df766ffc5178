// The library that NVTX_INJECTION64_PATH names during a capture. It is apart from the addon because children that are
// not Node inherit the variable. In those it hands over to the real tool, or declines.
#include <dlfcn.h>

#include "core/first_addon.h"
#include "nvtx/abi.h"
#include "nvtx/nvtx.h"
#include "platform/posix.h"

namespace {

using namespace tracemark;

template <typename Argument>
int CallTool(const char* symbol, Argument argument) {
  const std::string path = Environment(nvtx::kDisplacedToolVariable);
  void* tool = path.empty() ? nullptr : dlopen(path.c_str(), RTLD_LAZY);
  int (*initialize)(Argument) = nullptr;
  return tool && FindSymbol(tool, symbol, initialize) ? initialize(argument) : 0;
}

}  // namespace

extern "C" __attribute__((visibility("default"))) int InitializeInjectionNvtx2(nvtx::GetExportTable get) {
  const int tool_attached = CallTool(nvtx::kInitializeSymbol, get);
  const auto capture = reinterpret_cast<nvtx::InitializeInjection>(FindInFirstAddon("tracemark_capture_nvtx_v1"));
  return (capture && capture(get)) || tool_attached;
}

extern "C" __attribute__((visibility("default"))) int InitializeInjectionNvtxExtension(nvtx::ExtensionInfo* info) {
  return CallTool(nvtx::kInitializeExtensionSymbol, info);
}
