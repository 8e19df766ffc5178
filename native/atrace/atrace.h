#pragma once

#include "core/status.h"

namespace tracemark::atrace {

// Attaches to the kernel's trace_marker where TRACEMARK_ATRACE asks for it. Called once.
Status Attach();

}  // namespace tracemark::atrace
