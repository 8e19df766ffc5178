#pragma once

#include "core/status.h"

namespace tracemark::roctx {

// Attaches where a profiler or TRACEMARK_ROCTX asks for it. Called once.
Status Attach();

// Returns false, having done nothing, where no library that can pause is attached.
bool SetPaused(bool paused);

}  // namespace tracemark::roctx
