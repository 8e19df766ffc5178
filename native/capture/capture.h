// Puts the NVTX and ROCTX annotations of native libraries into Perfetto recordings. Once a capture has begun its
// hooks stay, since a library asks for them only once. While nothing records, they pass calls on and do no more.
#pragma once

#include "core/status.h"

namespace tracemark::capture {

// Each may be called again. An inactive status says why there is no capture.
Status CaptureNvtx();
Status CaptureRoctx();

// With how many libraries have attached so far.
Status NvtxCaptureStatus();

}  // namespace tracemark::capture
