#include "capture/foreign_events.h"

#include <cstring>
#include <map>
#include <mutex>
#include <unordered_map>

#include "core/annotator.h"
#include "core/forever.h"
#include "core/per_thread.h"
#include "core/text.h"

namespace tracemark::capture {
namespace {

constexpr std::string_view kReplacement = "\xEF\xBF\xBD";

struct ThreadState {
  // By domain, as Annotator::Owner has it.
  std::unordered_map<uint32_t, uint32_t> unheard;
  DetailsWithTail message;
};

// Ranges that may end on any thread belong to none.
struct Shared {
  std::mutex mutex;
  Annotator annotator{ThreadLog::Kind::kNoThread};
  std::map<std::pair<uint32_t, uint64_t>, uint32_t> slots;
};

uint64_t OwnerOf(const Category& domain) { return Annotator::NativeOwner(&domain); }

Event ToEvent(const ForeignEvent& event) {
  const Site& site = InternSite(event.category.id, Site::Kind::kName, event.name);
  DetailsWithTail& message = PerThread<ThreadState>().message;
  Details& details = message.details = {};
  if (site.kind == Site::Kind::kAnonymous) {
    details.name_size = event.name.size();
    memcpy(message.tail, event.name.c_str(), event.name.size() + 1);
  }
  if (const auto* integer = std::get_if<int64_t>(&event.payload)) {
    details.fields = Details::kIntegerPayload;
    details.payload.integer = *integer;
  } else if (const auto* number = std::get_if<double>(&event.payload)) {
    details.fields = Details::kNumberPayload;
    details.payload.number = *number;
  }
  return Event::Of(site, details.fields || details.name_size ? &details : nullptr);
}

// Of the well-formed character at the front of `text`, or zero.
size_t CharacterSize(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return 1;
  const size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return 0;
  uint32_t code = lead & (0x7F >> size);
  for (size_t index = 1; index < size; ++index) {
    if ((text[index] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[index] & 0x3F);
  }
  const bool is_overlong = code < (size == 4 ? 0x10000 : size == 3 ? 0x800 : 0x80);
  return is_overlong || (code >= 0xD800 && code < 0xE000) || code > 0x10FFFF ? 0 : size;
}

void AppendCharacter(std::string& text, uint32_t code) {
  const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(following == 0 ? code : (0xFF80 >> following) | code >> (6 * following));
  for (int shift = 6 * (following - 1); shift >= 0; shift -= 6)
    text += static_cast<char>(0x80 | (code >> shift & 0x3F));
}

}  // namespace

std::string CleanText(const char* text) {
  if (!text || !*text) return "(unnamed)";
  std::string clean;
  for (std::string_view rest(text, strnlen(text, kMaxNameBytes + 1)); !rest.empty();) {
    const size_t size = CharacterSize(rest);
    clean += size ? rest.substr(0, size) : kReplacement;
    rest.remove_prefix(size ? size : 1);
  }
  return Shortened(std::move(clean), kMaxNameBytes);
}

std::string CleanText(const wchar_t* text) {
  std::string narrow;
  for (; text && *text && narrow.size() <= kMaxNameBytes; ++text) {
    const auto code = static_cast<uint32_t>(*text);
    AppendCharacter(narrow, code > 0x10FFFF ? 0xFFFD : code);
  }
  return CleanText(narrow.c_str());
}

void PushForeign(const Category& domain, const std::optional<ForeignEvent>& event) {
  uint32_t& unheard = PerThread<ThreadState>().unheard[domain.id];
  const bool refused =
      !event || Annotator::Current().Push(ToEvent(*event), {OwnerOf(domain), unheard}, false) == Problem::kTooDeep;
  if (refused && event) CountDrop(event->category.id);
  unheard = refused ? unheard + 1 : 0;
}

void PopForeign(const Category& domain) {
  uint32_t& unheard = PerThread<ThreadState>().unheard[domain.id];
  if (unheard > 0) {
    --unheard;
  } else {
    Annotator::Current().Pop(OwnerOf(domain), nullptr, unheard);
  }
}

void MarkForeign(const ForeignEvent& event) { Annotator::Current().Mark(ToEvent(event)); }

void StartForeign(const Category& domain, uint64_t id, const ForeignEvent& event) {
  auto& shared = Forever<Shared>();
  const std::lock_guard lock(shared.mutex);
  uint32_t slot = 0;
  if (shared.annotator.Start(ToEvent(event), slot) == Problem::kNone) shared.slots[{domain.id, id}] = slot;
}

void EndForeign(const Category& domain, uint64_t id) {
  auto& shared = Forever<Shared>();
  const std::lock_guard lock(shared.mutex);
  if (const auto range = shared.slots.extract({domain.id, id})) shared.annotator.End(range.mapped(), nullptr);
}

}  // namespace tracemark::capture
