#pragma once

#include <string>
#include <string_view>

namespace tracemark::perfetto {

// Why a TracePacket that the user encoded would spoil a trace, or nothing where it is fine.
std::string FaultInPacket(std::string_view bytes);

}  // namespace tracemark::perfetto
