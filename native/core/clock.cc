#include "core/clock.h"

#include <algorithm>

namespace tracemark {
namespace {

constexpr size_t kReadingsKept = 4096;
constexpr int kMostAttempts = 16;
constexpr uint64_t kTightBracketNanos = 200;

}  // namespace

const bool ticks_are_cycles = Environment("TRACEMARK_CLOCK") != "system" && platform::HasSteadyCycleCounter();

void TickHistory::TakeReading() {
  // An interrupt between the clocks would skew the pair, so the tightest bracket wins.
  Reading best{};
  uint64_t best_width = UINT64_MAX;
  for (int attempt = 0; attempt < kMostAttempts && (attempt < 2 || best_width > kTightBracketNanos); ++attempt) {
    const uint64_t before = Now();
    const uint64_t tick = Ticks();
    const uint64_t width = Now() - before;
    if (width < best_width) {
      best_width = width;
      best = {tick, ticks_are_cycles ? before + width / 2 : tick};
    }
  }
  if (!readings_.empty() && best.nanos <= readings_.back().nanos) return;
  // The counter restarts after a suspend, which voids what was known about it.
  if (!readings_.empty() && best.tick < readings_.back().tick) readings_.clear();
  if (readings_.size() == kReadingsKept) readings_.pop_front();
  readings_.push_back(best);
}

TickSpan TickHistory::SpanOf(uint64_t tick) {
  if (readings_.empty() || tick >= readings_.back().tick) TakeReading();
  const auto after = std::upper_bound(readings_.begin(), readings_.end(), tick,
                                      [](uint64_t value, const Reading& reading) { return value < reading.tick; });
  if (after == readings_.begin()) return {tick, 1, after->nanos, 0};
  const Reading& before = *(after - 1);
  if (after == readings_.end()) return {tick, 1, before.nanos, 0};
  const uint64_t ticks = after->tick - before.tick;
  const auto rate = (static_cast<__uint128_t>(after->nanos - before.nanos) << 32) / ticks;
  return {before.tick, ticks, before.nanos, static_cast<uint64_t>(rate)};
}

}  // namespace tracemark
