// Names cross into C++ once and are ids from then on. Entries are never changed or removed, so reading takes no lock.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/categories.h"
#include "core/limits.h"

namespace tracemark {

// A name within a category.
struct alignas(kCacheLines) Site {
  // An anonymous site stands for the names that found no room. Each of its events carries its own.
  enum class Kind : uint8_t { kName, kPrepared, kCounter, kAnonymous };

  uint32_t id;
  uint32_t category;
  Kind kind;
  // ARGB, or zero for none.
  uint32_t color;
  std::string name;
  std::string unit;
};

// Gives the category's anonymous site where there is no room.
const Site& InternSite(uint32_t category, Site::Kind kind, std::string_view name, uint32_t color = 0,
                       std::string_view unit = {});

namespace detail {
inline const Site* sites[kMaxSites];
}
inline const Site& SiteById(uint32_t id) { return *detail::sites[id]; }

// Each counter's current value, by site. JavaScript keeps it up while nobody listens.
inline std::atomic<double> counter_values[kMaxSites];

// A row that the user named.
struct Track {
  // Never zero, which stands for no track.
  uint32_t id;
  const Category* domain;
  const Track* parent;
  std::string name;
  int32_t order;
  // Siblings with the same key share a row. Where it is empty, those with the same name do.
  std::string merge_key;
};

// Null where there is no room. A track that is not `mergeable` is a new one each time.
const Track* InternTrack(Track wanted, bool mergeable);
const Track& TrackById(uint32_t id);

}  // namespace tracemark
