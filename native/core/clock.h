// Annotations are stamped in ticks, which are cheap to read, and turned into nanoseconds when they are encoded.
#pragma once

#include <cstdint>
#include <deque>

#include "platform/platform.h"
#include "platform/posix.h"

namespace tracemark {

inline uint64_t Now() { return ReadClock(platform::kTraceClock); }

// Decided when the addon loads. Otherwise a tick is a nanosecond.
extern const bool ticks_are_cycles;

inline uint64_t Ticks() { return ticks_are_cycles ? platform::CycleCounter() : Now(); }

// The stretch between two readings of both clocks.
struct TickSpan {
  uint64_t first_tick = 0;
  uint64_t tick_count = 0;
  uint64_t first_nanos = 0;
  // In units of 2^-32.
  uint64_t nanos_per_tick = 0;

  bool Holds(uint64_t tick) const { return tick - first_tick < tick_count; }
  uint64_t ToNanos(uint64_t tick) const {
    return first_nanos + static_cast<uint64_t>((static_cast<__uint128_t>(tick - first_tick) * nanos_per_tick) >> 32);
  }
};

// Interpolates between readings and never predicts, so it needs no calibration, follows NTP, and gives every
// thread the same answer for the same tick.
class TickHistory {
 public:
  void TakeReading();
  // The span that holds `tick`. For a tick outside of all readings, one that maps it to the nearest.
  TickSpan SpanOf(uint64_t tick);

 private:
  struct Reading {
    uint64_t tick;
    uint64_t nanos;
  };
  std::deque<Reading> readings_;
};

}  // namespace tracemark
