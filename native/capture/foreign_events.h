// Records the annotations of native libraries. Any thread may call these.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "core/categories.h"

namespace tracemark::capture {

struct ForeignEvent {
  const Category& category;
  // As from CleanText.
  std::string name;
  std::variant<std::monostate, int64_t, double> payload = {};
};

// A name as annotations have them: UTF-8, neither empty nor too long.
std::string CleanText(const char* text);
std::string CleanText(const wchar_t* text);

// Each domain has a stack of its own on each thread. A push that nobody hears is passed as nothing.
void PushForeign(const Category& domain, const std::optional<ForeignEvent>& event);
void PopForeign(const Category& domain);
void MarkForeign(const ForeignEvent& event);

// The range may end on another thread.
void StartForeign(const Category& domain, uint64_t id, const ForeignEvent& event);
void EndForeign(const Category& domain, uint64_t id);

}  // namespace tracemark::capture
