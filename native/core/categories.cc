#include "core/categories.h"

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <tuple>

#include "core/filter.h"
#include "core/forever.h"
#include "core/status.h"
#include "core/text.h"

namespace tracemark {
namespace {

constexpr size_t kMaxTags = 32;
constexpr size_t kMaxCategoryBytes = 16 * kMebibyte;
constexpr std::string_view kOverflowName = "(other)";
// One for each origin.
constexpr uint32_t kOverflowCategories = 4;

struct Subscriber {
  CategoryPredicate wants;
  bool waits = false;
  size_t queue_bytes = 0;
};

struct Registry {
  std::mutex mutex;
  std::map<std::tuple<Origin, const Category*, std::string_view>, Category*> by_name;
  uint32_t count = 0;
  size_t bytes = 0;
  std::array<Subscriber, kMaxRecordings> subscribers;
  Filter default_filter;
  uint8_t tools = 0;
};

Category* categories[kMaxCategories];
std::atomic<uint32_t> version;
std::atomic<uint64_t> drops[kMaxRecordings];
std::atomic<size_t> largest_queue_bytes;

void Refresh(const Registry& registry, const Category& category) {
  const bool tools_hear = registry.tools && category.origin == Origin::kProgram;
  uint8_t listeners = tools_hear && registry.default_filter.Allows(category) ? registry.tools : 0;
  uint32_t subscribers = 0;
  for (uint32_t slot = 0; slot < kMaxRecordings; ++slot) {
    const Subscriber& subscriber = registry.subscribers[slot];
    if (!subscriber.wants || !subscriber.wants(category)) continue;
    subscribers |= 1U << slot;
    listeners |= subscriber.waits ? kQueueListens | kQueueWaits : kQueueListens;
  }
  category_subscribers[category.id] = subscribers;
  category_listeners[category.id] = listeners;
}

// Applies a change that may affect every category.
template <typename Change>
void Update(Change change) {
  auto& registry = Forever<Registry>();
  const std::lock_guard lock(registry.mutex);
  change(registry);
  size_t largest = 0;
  for (const Subscriber& subscriber : registry.subscribers) largest = std::max(largest, subscriber.queue_bytes);
  largest_queue_bytes = largest;
  for (uint32_t id = 0; id < registry.count; ++id) Refresh(registry, *categories[id]);
}

Category& FindOrAdd(Registry& registry, Origin origin, const Category* parent, std::string_view name) {
  if (const auto known = registry.by_name.find({origin, parent, name}); known != registry.by_name.end()) {
    return *known->second;
  }
  std::string full_name = (parent ? parent->name + '.' : std::string()).append(name);
  const bool full = registry.count >= kMaxCategories - kOverflowCategories || registry.bytes > kMaxCategoryBytes ||
                    full_name.size() > kMaxNameBytes;
  if (full && full_name != kOverflowName) return FindOrAdd(registry, origin, nullptr, kOverflowName);

  auto* category = new Category{registry.count, origin, parent, std::move(full_name), {}, {}};
  if (EndsWith(category->name, ".debug")) category->own_tags = {"debug"};
  const std::string_view stored_name = std::string_view(category->name).substr(category->name.size() - name.size());
  registry.by_name[{origin, parent, stored_name}] = categories[registry.count++] = category;
  registry.bytes += category->name.size();
  Refresh(registry, *category);
  ++version;
  return *category;
}

}  // namespace

std::vector<std::string> Category::Tags() const {
  std::vector<std::string> tags = parent ? parent->Tags() : std::vector<std::string>();
  for (const std::string& tag : own_tags) {
    if (!Contains(tags, tag)) tags.push_back(tag);
  }
  return tags;
}

const Category& DeclareCategory(Origin origin, const Category* parent, std::string_view name,
                                std::string_view description, const std::vector<std::string>& tags) {
  auto& registry = Forever<Registry>();
  const std::lock_guard lock(registry.mutex);
  Category& category = FindOrAdd(registry, origin, parent, name);
  if (IsOverflow(category) || registry.bytes > kMaxCategoryBytes) return category;

  if (category.description.empty() && !description.empty()) {
    category.description = description;
    registry.bytes += description.size();
    ++version;
  }
  auto& own = category.own_tags;
  const size_t known_tags = own.size();
  for (const std::string& tag : tags) {
    if (own.size() == kMaxTags || Contains(own, tag)) continue;
    own.push_back(tag);
    registry.bytes += tag.size();
  }
  if (own.size() > known_tags) {
    // Descendants inherit tags, and all of them come later.
    for (uint32_t id = category.id; id < registry.count; ++id) Refresh(registry, *categories[id]);
    ++version;
  }
  return category;
}

bool LacksAnyOf(const Category& category, const std::vector<std::string>& tags) {
  const std::lock_guard lock(Forever<Registry>().mutex);
  const auto& own = category.own_tags;
  return std::any_of(tags.begin(), tags.end(), [&](auto& tag) { return !Contains(own, tag); });
}

bool IsOverflow(const Category& category) { return category.name == kOverflowName; }

const Category& CategoryById(uint32_t id) { return *categories[id]; }

void VisitCategories(const std::function<void(const Category&)>& visit) {
  auto& registry = Forever<Registry>();
  const std::lock_guard lock(registry.mutex);
  for (uint32_t id = 0; id < registry.count; ++id) visit(*categories[id]);
}

uint32_t CategoriesVersion() { return version; }

Subscription::Subscription(CategoryPredicate wants, bool waits, size_t queue_bytes) {
  Update([&](Registry& registry) {
    while (slot_ < kMaxRecordings && registry.subscribers[slot_].wants) ++slot_;
    if (slot_ == kMaxRecordings) {
      throw Failure("ERR_TRACEMARK_LIMIT", std::to_string(kMaxRecordings) + " recordings run already. Stop one first.");
    }
    bit_ = 1U << slot_;
    drops[slot_] = 0;
    registry.subscribers[slot_] = {std::move(wants), waits, queue_bytes};
  });
}

Subscription::~Subscription() {
  Update([&](Registry& registry) { registry.subscribers[slot_] = {}; });
}

uint64_t Subscription::dropped() const { return drops[slot_].load(std::memory_order_relaxed); }

void CountDrop(uint32_t category) {
  for (uint32_t rest = category_subscribers[category].load(std::memory_order_relaxed); rest; rest &= rest - 1) {
    drops[__builtin_ctz(rest)].fetch_add(1, std::memory_order_relaxed);
  }
}

size_t QueueBytes() { return largest_queue_bytes.load(std::memory_order_relaxed); }

void SetDefaultFilter(Filter filter) {
  Update([&](Registry& registry) { registry.default_filter = std::move(filter); });
}

const Filter& DefaultFilter() { return Forever<Registry>().default_filter; }

void SetToolListeners(uint8_t bits) {
  Update([&](Registry& registry) { registry.tools = bits; });
}

}  // namespace tracemark
