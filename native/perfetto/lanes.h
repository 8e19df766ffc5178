// Ranges on one track must nest, so each overlapping range borrows a track of its own, a lane. Lanes of one row are
// siblings that Perfetto merges.
#pragma once

#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/sites.h"

namespace tracemark::perfetto {

struct Lane {
  uint64_t uuid = 0;
  uint64_t row_key = 0;
  // The user's track, or null for the row that is named like the range.
  const Track* track = nullptr;
  uint64_t free_since = 0;
  // The stream's epoch when the lane was last described.
  uint32_t epoch = 0;
};

class LanePool {
 public:
  Lane Borrow(const Track* track, std::string_view name, uint64_t begin_nanos);
  void Return(Lane lane, uint64_t end_nanos);

 private:
  std::unordered_map<uint64_t, std::vector<Lane>> free_by_row_;
  size_t free_count_ = 0;
};

}  // namespace tracemark::perfetto
