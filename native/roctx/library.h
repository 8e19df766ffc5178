// Finds the ROCTX library that a profiler listens to.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace tracemark::roctx {

enum class Profiler : uint8_t {
  kNone,
  // rocprof and rocprofv2, which listen to libroctx64.
  kLegacy,
  // rocprofv3, which listens to the library of rocprofiler-sdk.
  kSdk,
};

// The profiler that runs this process and wants markers.
Profiler DetectProfiler();

// Whether the variable is set to something other than a form of "no".
bool IsSwitchedOn(const char* variable);

// A handle for dlsym: an explicit path, else symbols that are already in the process, else the profiler's library.
// Where there is none, `problem` says why.
std::optional<void*> FindLibrary(Profiler profiler, std::string& problem);

// Set while we call the library, so that a capture can tell our events from other libraries'.
inline thread_local bool in_own_call = false;

}  // namespace tracemark::roctx
