#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>

#include "core/limits.h"
#include "core/sites.h"

namespace tracemark {

// An event's options. src/annotate/mailbox.ts fills in this very layout, and the queue stores it as it is.
// It is followed by the flow ids, the name and a NUL, and the arguments.
struct Details {
  enum Field : uint32_t {
    kNumberPayload = 1,
    kIntegerPayload = 2,
    kTimestamp = 4,
    // Set where the members other than `fields` and the payload are filled in.
    kComplete = 8,
  };

  uint32_t fields;
  uint32_t color;
  uint32_t track;
  uint32_t name_size;
  uint32_t args_size;
  uint16_t flow_count;
  uint16_t end_flow_count;
  uint64_t timestamp;
  union {
    double number;
    int64_t integer;
  } payload;

  const uint64_t* flows() const { return reinterpret_cast<const uint64_t*>(this + 1); }
  const uint64_t* end_flows() const { return flows() + flow_count; }
  std::string_view name() const { return {reinterpret_cast<const char*>(end_flows() + end_flow_count), name_size}; }
  // Encoded as TrackEvent.debug_annotations, since only Perfetto takes arguments.
  std::string_view args() const { return {name().data() + name_size + 1, args_size}; }
  size_t size() const { return args().data() + args_size - reinterpret_cast<const char*>(this); }
};

struct DetailsWithTail {
  Details details;
  char tail[2 * kMaxFlows * sizeof(uint64_t) + kMaxNameBytes + 1 + kMaxArgsBytes];
};

struct Event {
  const Site& site;
  // Followed by a NUL.
  std::string_view name;
  // May be null.
  const Details* details;

  static Event Of(const Site& site, const Details* details) {
    return {site, site.kind == Site::Kind::kAnonymous && details ? details->name() : site.name, details};
  }
};

// Whole numbers are stored and shown as integers.
inline bool IsInteger(double value) {
  constexpr double kTwoToThe63 = 0x1p63;
  return std::fabs(value) < kTwoToThe63 && static_cast<double>(static_cast<int64_t>(value)) == value;
}

}  // namespace tracemark
