// The process's domains and categories, and who listens to each.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/limits.h"

namespace tracemark {

// Who makes a category's events. Only the program's own are heard unasked.
enum class Origin : uint8_t { kProgram, kRuntime, kCapturedNvtx, kCapturedRoctx };

struct Category {
  uint32_t id;
  Origin origin;
  // Null for a domain.
  const Category* parent;
  // In full: `sim.physics`.
  std::string name;
  // A later declaration may add to these, so only predicates and visitors may read them.
  std::string description;
  std::vector<std::string> own_tags;

  const Category& domain() const { return parent ? parent->domain() : *this; }
  // With those of its ancestors.
  std::vector<std::string> Tags() const;
};

// Past the limit this gives the one category that takes all the rest, for which IsOverflow holds.
const Category& DeclareCategory(Origin origin, const Category* parent, std::string_view name,
                                std::string_view description = {}, const std::vector<std::string>& tags = {});
bool LacksAnyOf(const Category& category, const std::vector<std::string>& tags);
bool IsOverflow(const Category& category);
const Category& CategoryById(uint32_t id);
void VisitCategories(const std::function<void(const Category&)>& visit);
// Grows with every change that a visitor would see.
uint32_t CategoriesVersion();

// Bits of a category's listeners.
constexpr int kMaxTools = 3;
constexpr uint8_t kToolListeners = (1 << kMaxTools) - 1;
constexpr uint8_t kQueueListens = 1 << kMaxTools;
// Some recording would rather have the thread wait than lose an event.
constexpr uint8_t kQueueWaits = kQueueListens << 1;

// JavaScript reads these bytes directly.
inline std::atomic<uint8_t> category_listeners[kMaxCategories];
// A bit for each subscription that wants the category.
inline std::atomic<uint32_t> category_subscribers[kMaxCategories];

inline uint8_t ListenersOf(uint32_t category) { return category_listeners[category].load(std::memory_order_relaxed); }

using CategoryPredicate = std::function<bool(const Category&)>;

// A recording's interest in categories, for as long as this lives.
class Subscription {
 public:
  // Throws Failure where there are too many.
  Subscription(CategoryPredicate wants, bool waits, size_t queue_bytes);
  ~Subscription();
  Subscription(const Subscription&) = delete;
  Subscription& operator=(const Subscription&) = delete;

  bool Wants(uint32_t category) const { return category_subscribers[category].load(std::memory_order_relaxed) & bit_; }
  // The wanted events that never reached a queue.
  uint64_t dropped() const;

 private:
  uint32_t slot_ = 0;
  uint32_t bit_ = 0;
};

void CountDrop(uint32_t category);
// The most that any subscription asks to be queued for each thread.
size_t QueueBytes();

class Filter;
// The filter for tools, and for recordings that have none of their own.
void SetDefaultFilter(Filter filter);
// For predicates only.
const Filter& DefaultFilter();
void SetToolListeners(uint8_t bits);

}  // namespace tracemark
