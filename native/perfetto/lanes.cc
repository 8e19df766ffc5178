#include "perfetto/lanes.h"

#include <algorithm>
#include <functional>

#include "perfetto/descriptors.h"

namespace tracemark::perfetto {
namespace {

// Forgetting a lane costs only the description of a new one.
constexpr size_t kMostKept = 16384;
// With the user's own timestamps, a lane that is free now may have been busy then.
constexpr ptrdiff_t kMostTried = 16;

// Only the recorder's lock holder comes here.
uint64_t lanes_made = 0;

}  // namespace

Lane LanePool::Borrow(const Track* track, std::string_view name, uint64_t begin_nanos) {
  const uint64_t row_key = track ? track->id : std::hash<std::string_view>()(name);
  if (const auto row = free_by_row_.find(row_key); row != free_by_row_.end()) {
    std::vector<Lane>& lanes = row->second;
    const auto last = lanes.rbegin() + std::min<ptrdiff_t>(kMostTried, lanes.rend() - lanes.rbegin());
    const auto found = std::find_if(lanes.rbegin(), last, [&](const Lane& it) { return it.free_since <= begin_nanos; });
    if (found != last) {
      const Lane lane = *found;
      lanes.erase(std::next(found).base());
      --free_count_;
      return lane;
    }
  }
  return {Uuid(TrackKind::kLane, lanes_made++), row_key, track, 0, 0};
}

void LanePool::Return(Lane lane, uint64_t end_nanos) {
  if (free_count_ == kMostKept || free_by_row_.size() == kMostKept) *this = {};
  lane.free_since = end_nanos;
  free_by_row_[lane.row_key].push_back(lane);
  ++free_count_;
}

}  // namespace tracemark::perfetto
