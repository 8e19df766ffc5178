#include "core/sites.h"

#include <map>
#include <mutex>
#include <tuple>

#include "core/forever.h"

namespace tracemark {
namespace {

struct Usage {
  uint32_t count = 0;
  size_t bytes = 0;

  bool TryAdd(uint32_t max_count, size_t size) {
    if (count == max_count || bytes + size > kMaxSiteBytesOfAKind) return false;
    ++count;
    bytes += size;
    return true;
  }
};

struct Sites {
  std::mutex mutex;
  std::map<std::tuple<uint32_t, Site::Kind, uint32_t, std::string_view>, const Site*> by_key;
  std::map<Site::Kind, Usage> usage;
};

struct Tracks {
  std::mutex mutex;
  std::map<std::tuple<const Category*, const Track*, std::string_view, std::string_view>, const Track*> by_key;
  Usage usage;
};

const Track* tracks[kMaxTracks + 1];

const Site& FindOrAdd(Sites& table, uint32_t category, Site::Kind kind, std::string_view name, uint32_t color,
                      std::string_view unit) {
  if (const auto known = table.by_key.find({category, kind, color, name}); known != table.by_key.end()) {
    return *known->second;
  }
  if (!table.usage[kind].TryAdd(kMaxSitesOfAKind, name.size() + unit.size())) {
    return FindOrAdd(table, category, Site::Kind::kAnonymous, {}, 0, {});
  }
  const auto id = static_cast<uint32_t>(table.by_key.size());
  const auto* site = new Site{id, category, kind, color, std::string(name), std::string(unit)};
  return *(table.by_key[{category, kind, color, site->name}] = detail::sites[id] = site);
}

uint32_t DepthOf(const Track* track) { return track ? 1 + DepthOf(track->parent) : 0; }

}  // namespace

const Site& InternSite(uint32_t category, Site::Kind kind, std::string_view name, uint32_t color,
                       std::string_view unit) {
  auto& table = Forever<Sites>();
  const std::lock_guard lock(table.mutex);
  return FindOrAdd(table, category, kind, name, color, unit);
}

const Track* InternTrack(Track wanted, bool mergeable) {
  auto& table = Forever<Tracks>();
  const std::lock_guard lock(table.mutex);
  const auto known = table.by_key.find({wanted.domain, wanted.parent, wanted.name, wanted.merge_key});
  if (mergeable && known != table.by_key.end()) return known->second;
  if (DepthOf(&wanted) > kMaxTrackDepth) return nullptr;
  if (!table.usage.TryAdd(kMaxTracks, wanted.name.size() + wanted.merge_key.size())) return nullptr;

  wanted.id = table.usage.count;
  // A key of its own keeps the track's overlapping ranges in one row, and its namesakes out of it.
  if (!mergeable) wanted.merge_key = "tracemark:" + std::to_string(wanted.id);
  const auto* track = new Track(std::move(wanted));
  return table.by_key[{track->domain, track->parent, track->name, track->merge_key}] = tracks[track->id] = track;
}

const Track& TrackById(uint32_t id) { return *tracks[id]; }

}  // namespace tracemark
