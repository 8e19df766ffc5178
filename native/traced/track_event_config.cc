#include "traced/track_event_config.h"

#include <algorithm>

#include "core/text.h"
#include "perfetto/proto_reader.h"
#include "traced/fields.h"

namespace tracemark::traced {
namespace {

enum class Pass : uint8_t { kExact, kPrefix, kWildcard };

bool Matches(std::string_view pattern, std::string_view name, Pass pass) {
  const size_t star = pattern.find('*');
  if (star == std::string_view::npos) return pass == Pass::kExact && pattern == name;
  return pass == (star == 0 ? Pass::kWildcard : Pass::kPrefix) && StartsWith(name, pattern.substr(0, star));
}

bool AnyMatches(const std::vector<std::string>& patterns, std::string_view name, Pass pass) {
  return std::any_of(patterns.begin(), patterns.end(), [&](const auto& it) { return Matches(it, name, pass); });
}

bool AnyMatches(const std::vector<std::string>& patterns, const std::vector<std::string>& tags, Pass pass) {
  return std::any_of(tags.begin(), tags.end(), [&](const auto& tag) { return AnyMatches(patterns, tag, pass); });
}

}  // namespace

TrackEventConfig::TrackEventConfig(std::string_view message) {
  perfetto::ForEachField(message, [&](const perfetto::Field& field) {
    if (field.id == event_config::kEnabledCategory) enabled_categories_.emplace_back(field.bytes);
    if (field.id == event_config::kDisabledCategory) disabled_categories_.emplace_back(field.bytes);
    if (field.id == event_config::kEnabledTag) enabled_tags_.emplace_back(field.bytes);
    if (field.id == event_config::kDisabledTag) disabled_tags_.emplace_back(field.bytes);
    if (field.id == event_config::kFilterArgs) omits_args = field.number;
    if (field.id == event_config::kFilterDynamicNames) omits_dynamic_names = field.number;
  });
  if (enabled_tags_.empty() && disabled_tags_.empty()) disabled_tags_ = {"slow", "debug"};
}

bool TrackEventConfig::Enables(std::string_view category, const std::vector<std::string>& tags) const {
  for (const Pass pass : {Pass::kExact, Pass::kPrefix, Pass::kWildcard}) {
    if (AnyMatches(enabled_categories_, category, pass)) return true;
    if (AnyMatches(disabled_categories_, category, pass) || AnyMatches(disabled_tags_, tags, pass)) return false;
    if (AnyMatches(enabled_tags_, tags, pass)) return true;
  }
  return true;
}

}  // namespace tracemark::traced
