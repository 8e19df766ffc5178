#pragma once

#include "core/status.h"

namespace tracemark::nvtx {

// Holds the real tool's library while NVTX_INJECTION64_PATH names ours, for capturing.
constexpr const char* kDisplacedToolVariable = "TRACEMARK_NVTX_TOOL";
constexpr const char* kCaptureLibraryName = "tracemark_nvtx.so";

// Attaches to the tool that the environment names, if any. Called once.
Status Attach();

}  // namespace tracemark::nvtx
