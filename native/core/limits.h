// The bounds on what the native side stores. docs/guarantees.md says what happens past each.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tracemark {

constexpr size_t kKibibyte = 1024;
constexpr size_t kMebibyte = 1024 * kKibibyte;

// What one thread writes often is kept this far from what another reads often. Processors fetch lines in pairs.
constexpr size_t kCacheLines = 128;

constexpr uint32_t kMaxCategories = 16384;
constexpr uint32_t kMaxTracks = 65536;
// Trace processor handles 100 levels, and two of those are the process and the domain.
constexpr uint32_t kMaxTrackDepth = 64;

// For each kind of site, so that a flood of plain names leaves room for prepared ranges and counters.
constexpr uint32_t kMaxSitesOfAKind = 65536;
constexpr size_t kMaxSiteBytesOfAKind = 16 * kMebibyte;
constexpr uint32_t kMaxSites = 3 * kMaxSitesOfAKind + kMaxCategories;

// Trace processor handles 512 levels, and a mark inside the deepest range takes one.
constexpr uint32_t kMaxDepth = 511;
// With those that go on as overlapping ranges, and still await their pops.
constexpr uint32_t kMaxPushesOpen = 8192;
constexpr uint32_t kMaxOverlapping = 262144;

constexpr size_t kMaxNameLength = 8192;
// A UTF-16 unit takes up to three bytes.
constexpr size_t kMaxNameBytes = 3 * kMaxNameLength;
constexpr size_t kMaxArgsBytes = 64 * kKibibyte;
constexpr size_t kMaxFlows = 128;

constexpr uint32_t kMaxRecordings = 32;
constexpr size_t kDefaultQueueBytes = 8 * kMebibyte;

}  // namespace tracemark
