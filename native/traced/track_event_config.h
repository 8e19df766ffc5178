#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tracemark::traced {

// A recording's TrackEventConfig, read as Perfetto's C++ SDK has read it since version 51.
class TrackEventConfig {
 public:
  explicit TrackEventConfig(std::string_view message);

  bool Enables(std::string_view category, const std::vector<std::string>& tags) const;

  bool omits_args = false;
  bool omits_dynamic_names = false;

 private:
  std::vector<std::string> enabled_categories_;
  std::vector<std::string> disabled_categories_;
  std::vector<std::string> enabled_tags_;
  std::vector<std::string> disabled_tags_;
};

}  // namespace tracemark::traced
