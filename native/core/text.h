#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace tracemark {

inline bool StartsWith(std::string_view text, std::string_view start) { return text.substr(0, start.size()) == start; }

inline bool EndsWith(std::string_view text, std::string_view end) {
  return text.size() >= end.size() && text.substr(text.size() - end.size()) == end;
}

inline bool Contains(const std::vector<std::string>& list, std::string_view text) {
  return std::find(list.begin(), list.end(), text) != list.end();
}

// Cuts UTF-8 to at most `max_bytes`, the ellipsis included, and between characters.
inline std::string Shortened(std::string text, size_t max_bytes) {
  constexpr std::string_view kEllipsis = "…";
  if (text.size() <= max_bytes) return text;
  size_t size = max_bytes - kEllipsis.size();
  while (size > 0 && (text[size] & 0xC0) == 0x80) --size;
  return text.replace(size, std::string::npos, kEllipsis);
}

}  // namespace tracemark
