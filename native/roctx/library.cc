#include "roctx/library.h"

#include <dlfcn.h>
#include <strings.h>

#include <vector>

#include "platform/posix.h"

namespace tracemark::roctx {
namespace {

std::vector<std::string> NamesFor(Profiler profiler) {
  std::vector<std::string> names;
  if (profiler != Profiler::kLegacy) {
    names = {"librocprofiler-sdk-roctx.so.1", "librocprofiler-sdk-roctx.so.0", "librocprofiler-sdk-roctx.so"};
  }
  // rocprofv3 would not hear this one.
  if (profiler != Profiler::kSdk) names.insert(names.end(), {"libroctx64.so.4", "libroctx64.so"});
  return names;
}

}  // namespace

bool IsSwitchedOn(const char* variable) {
  const std::string value = Environment(variable);
  for (const char* no : {"", "0", "false", "off", "no"}) {
    if (strcasecmp(value.c_str(), no) == 0) return false;
  }
  return true;
}

Profiler DetectProfiler() {
  if (IsSwitchedOn("ROCPROF_MARKER_API_TRACE")) return Profiler::kSdk;
  const bool under_rocprof = Environment("ROCTRACER_DOMAIN").find("roctx") != std::string::npos;
  return under_rocprof || IsSwitchedOn("ROCPROFILER_ROCTX_TRACE") ? Profiler::kLegacy : Profiler::kNone;
}

std::optional<void*> FindLibrary(Profiler profiler, std::string& problem) {
  if (const std::string path = Environment("TRACEMARK_ROCTX"); !path.empty() && path != "0" && path != "1") {
    if (void* library = dlopen(path.c_str(), RTLD_LAZY)) return library;
    problem = "TRACEMARK_ROCTX names " + path + ", which cannot be loaded: " + dlerror();
    return std::nullopt;
  }
  // rocprofv3 preloads its library, and opening another would bypass it.
  if (FindSymbol(RTLD_DEFAULT, "roctxRangePushA")) return RTLD_DEFAULT;

  const std::string rocm = Environment("ROCM_PATH");
  const std::string folder = (rocm.empty() ? "/opt/rocm" : rocm) + "/lib/";
  const std::vector<std::string> names = NamesFor(profiler);
  for (const std::string& name : names) {
    for (const std::string& path : {name, folder + name}) {
      if (void* library = dlopen(path.c_str(), RTLD_LAZY)) return library;
    }
  }
  problem = "Found no " + names.back() + " on the library path or in " + folder +
            ". Set ROCM_PATH, or set TRACEMARK_ROCTX to the library's path.";
  return std::nullopt;
}

}  // namespace tracemark::roctx
