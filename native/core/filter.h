#pragma once

#include <string>
#include <vector>

#include "core/categories.h"

namespace tracemark {

struct FilterEntry {
  enum class Kind : uint8_t { kName, kPrefix, kTag };
  Kind kind;
  bool includes;
  std::string text;
};

// Decides which categories are on, by the rules in docs/filtering.md.
class Filter {
 public:
  Filter() = default;
  explicit Filter(std::vector<FilterEntry> entries);

  bool Allows(const Category& category) const { return Decide(category, !has_includes_); }
  // For events that an option asked for, and which only an exclusion turns off.
  bool Tolerates(const Category& category) const { return Decide(category, true); }

 private:
  bool Decide(const Category& category, bool unmatched) const;

  std::vector<FilterEntry> entries_;
  bool has_includes_ = false;
};

}  // namespace tracemark
