// Packets that describe tracks. Writing one again is harmless.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/sites.h"
#include "core/thread_log.h"
#include "perfetto/stream.h"

namespace tracemark::perfetto {

enum class TrackKind : uint8_t { kProcess, kThread, kCounter, kDomain, kUser, kLane, kLoss };

// The same in every recording of this process, and different from those of other processes.
uint64_t Uuid(TrackKind kind, uint64_t index);

// The brief form leaves out the command line, for descriptions that are repeated often.
enum class Brevity : uint8_t { kBrief, kFull };
void DescribeProcess(Stream& stream, uint32_t sequence, Brevity brevity);
void DescribeThread(Stream& stream, uint32_t sequence, const ThreadLog& log);
void DescribeCounter(Stream& stream, uint32_t sequence, uint64_t uuid, std::string_view name, std::string_view unit);
// The parent of a domain's own tracks, which is there because a process track does not order its children.
void DescribeDomain(Stream& stream, uint32_t sequence, const Category& domain);
// With a `uuid` other than the track's own, this describes a sibling that merges with it.
void DescribeUserTrack(Stream& stream, uint32_t sequence, uint64_t uuid, const Track& row);
// A track under the process, which merges with its namesakes.
void DescribeNamedLane(Stream& stream, uint32_t sequence, uint64_t uuid, std::string_view name);

}  // namespace tracemark::perfetto
