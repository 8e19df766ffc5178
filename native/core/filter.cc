#include "core/filter.h"

#include <cstdint>

#include "core/text.h"

namespace tracemark {
namespace {

constexpr size_t kNoMatch = 0;
constexpr size_t kTagMatch = SIZE_MAX - 1;
constexpr size_t kExactMatch = SIZE_MAX;

// The nearest of the category and its ancestors that is off by default.
const Category* GateOf(const Category* category) {
  for (; category; category = category->parent) {
    if (Contains(category->own_tags, "debug") || Contains(category->own_tags, "slow")) break;
  }
  return category;
}

// Higher is more specific.
size_t Specificity(const FilterEntry& entry, const Category& category, const Category* gate) {
  const std::string& text = entry.text;
  if (entry.kind == FilterEntry::Kind::kTag) return Contains(category.Tags(), text) ? kTagMatch : kNoMatch;
  if (!StartsWith(category.name, text)) return kNoMatch;
  // A name counts its dot, so `sim` is as specific as `sim.*`.
  if (entry.kind == FilterEntry::Kind::kPrefix) return gate ? kNoMatch : text.size() + 1;
  if (text.size() == category.name.size()) return kExactMatch;
  if (category.name[text.size()] != '.' || (gate && text.size() < gate->name.size())) return kNoMatch;
  return text.size() + 2;
}

}  // namespace

Filter::Filter(std::vector<FilterEntry> entries) : entries_(std::move(entries)) {
  for (const FilterEntry& entry : entries_) has_includes_ |= entry.includes;
}

bool Filter::Decide(const Category& category, bool unmatched) const {
  const Category* gate = GateOf(&category);
  size_t best = kNoMatch;
  bool allowed = unmatched && !gate;
  for (const FilterEntry& entry : entries_) {
    const size_t specificity = Specificity(entry, category, gate);
    // In a tie the exclusion wins.
    if (specificity == kNoMatch || specificity < best || (specificity == best && entry.includes)) continue;
    best = specificity;
    allowed = entry.includes;
  }
  return allowed;
}

}  // namespace tracemark
