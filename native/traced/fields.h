// Field numbers of traced's producer protocol, a namespace for each message.
#pragma once

#include <cstdint>

namespace tracemark::traced {

namespace frame {
constexpr uint32_t kRequestId = 2, kBind = 3, kBindReply = 4, kInvoke = 5, kInvokeReply = 6;
constexpr uint32_t kServiceName = 1;
}  // namespace frame

namespace bind_reply {
constexpr uint32_t kSuccess = 1, kServiceId = 2, kMethod = 3;
constexpr uint32_t kMethodId = 1, kMethodName = 2;
}  // namespace bind_reply

namespace invoke {
constexpr uint32_t kServiceId = 1, kMethodId = 2, kArguments = 3, kDropReply = 4;
}

namespace invoke_reply {
constexpr uint32_t kSuccess = 1, kMessage = 3;
}

namespace initialize {
constexpr uint32_t kPageSize = 1, kMemorySize = 2, kProducerName = 3, kScrapingMode = 4, kSdkVersion = 8;
constexpr uint32_t kScrapingOn = 1;
}  // namespace initialize

namespace command {
constexpr uint32_t kStartSource = 1, kStopSource = 2, kSetUpTracing = 3, kFlush = 5, kSetUpSource = 6, kClearState = 7;
// Within those.
constexpr uint32_t kSubject = 1, kConfig = 2, kFlushRequestId = 2;
}  // namespace command

// The first field of the requests that concern one descriptor, name, instance or writer.
namespace request {
constexpr uint32_t kSubject = 1, kWriterBuffer = 2;
}

namespace descriptor {
constexpr uint32_t kName = 1, kNotifiesOnStop = 2, kNotifiesOnStart = 3, kHandlesStateClear = 4, kTrackEvent = 6,
                   kId = 7;
constexpr uint32_t kCategory = 1;
constexpr uint32_t kCategoryName = 1, kCategoryDescription = 2, kCategoryTag = 3;
}  // namespace descriptor

namespace source_config {
constexpr uint32_t kName = 1, kTargetBuffer = 2, kTrackEventConfig = 113;
}

namespace event_config {
constexpr uint32_t kDisabledCategory = 1, kEnabledCategory = 2, kDisabledTag = 3, kEnabledTag = 4, kFilterArgs = 7,
                   kFilterDynamicNames = 9;
}

namespace commit {
constexpr uint32_t kChunk = 1, kFlushRequestId = 3;
constexpr uint32_t kPage = 1, kIndex = 2, kTargetBuffer = 3;
}  // namespace commit

}  // namespace tracemark::traced
