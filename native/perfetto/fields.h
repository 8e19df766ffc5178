// Field numbers and enum values of Perfetto's trace format, a namespace for each message.
#pragma once

#include <cstdint>

namespace tracemark::perfetto {

namespace trace {
constexpr uint32_t kPacket = 1;
}

namespace packet {
constexpr uint32_t kClockSnapshot = 6, kTimestamp = 8, kSequenceId = 10, kTrackEvent = 11, kInternedData = 12,
                   kSequenceFlags = 13, kCompressedPackets = 50, kTimestampClockId = 58, kDefaults = 59,
                   kTrackDescriptor = 60;
constexpr uint32_t kStateCleared = 1, kNeedsState = 2;
}  // namespace packet

namespace defaults {
constexpr uint32_t kTrackEvent = 11, kTimestampClockId = 58;
}

namespace clock_snapshot {
constexpr uint32_t kClock = 1, kPrimaryClock = 2;
}

namespace clock_reading {
constexpr uint32_t kId = 1, kTimestamp = 2, kIsIncremental = 3;
constexpr uint32_t kRealtime = 1, kMonotonic = 3, kBoottime = 6, kIncremental = 64;
}  // namespace clock_reading

namespace track_event {
constexpr uint32_t kCategoryIid = 3, kAnnotation = 4, kType = 9, kNameIid = 10, kTrackUuid = 11, kName = 23,
                   kCounterValue = 30, kDoubleCounterValue = 44, kFlowId = 47, kTerminatingFlowId = 48;
enum Type : uint8_t { kBegin = 1, kEnd = 2, kInstant = 3, kCounter = 4 };
}  // namespace track_event

namespace annotation {
constexpr uint32_t kNameIid = 1, kInt = 4, kDouble = 5, kString = 6, kName = 10, kDictEntry = 11, kArrayValue = 12;
}  // namespace annotation

namespace interned {
constexpr uint32_t kCategory = 1, kEventName = 2, kAnnotationName = 3;
constexpr uint32_t kIid = 1, kText = 2;
}  // namespace interned

namespace track {
constexpr uint32_t kUuid = 1, kName = 2, kProcess = 3, kThread = 4, kParentUuid = 5, kCounter = 8, kChildOrdering = 11,
                   kSiblingOrderRank = 12, kSiblingMergeBehavior = 15, kSiblingMergeKey = 16;
constexpr uint32_t kOrderByRank = 3, kMergeByKey = 3;
}  // namespace track

namespace process {
constexpr uint32_t kPid = 1, kCommandLine = 2, kName = 6, kLabel = 8;
}

namespace thread {
constexpr uint32_t kPid = 1, kTid = 2, kName = 5;
}

namespace counter {
constexpr uint32_t kUnit = 3, kUnitName = 6;
constexpr uint32_t kNanoseconds = 1, kCount = 2, kBytes = 3;
}  // namespace counter

}  // namespace tracemark::perfetto
