#include "capture/nvtx_names.h"

#include <mutex>

namespace tracemark::capture {
namespace {

using nvtx::Attributes;

constexpr size_t kMaxEntries = 262144;

decltype(ForeignEvent::payload) PayloadOf(const Attributes& attributes) {
  const auto& payload = attributes.payload;
  switch (attributes.payload_type) {
    case Attributes::PayloadType::kUint64:
      if (payload.int64 < 0) return static_cast<double>(payload.uint64);
      return payload.int64;
    case Attributes::PayloadType::kInt64:
      return payload.int64;
    case Attributes::PayloadType::kDouble:
      return payload.float64;
    case Attributes::PayloadType::kUint32:
      return int64_t{payload.uint32};
    case Attributes::PayloadType::kInt32:
      return int64_t{payload.int32};
    case Attributes::PayloadType::kFloat:
      return double{payload.float32};
    default:
      return {};
  }
}

}  // namespace

nvtx::Domain NvtxNames::AddDomain(const std::string& name, std::optional<nvtx::Domain> handle) {
  const Category& category = DeclareCategory(Origin::kCapturedNvtx, nullptr, name);
  const nvtx::Domain domain = handle.value_or(&category);
  const std::unique_lock lock(mutex_);
  if (domain && categories_.size() < kMaxEntries) categories_[{domain, 0}] = &category;
  return domain;
}

nvtx::RegisteredString NvtxNames::AddString(nvtx::Domain domain, std::string text,
                                            std::optional<nvtx::RegisteredString> handle) {
  const std::unique_lock lock(mutex_);
  if (strings_.size() == kMaxEntries || text_bytes_ > kMaxSiteBytesOfAKind) return handle.value_or(nullptr);
  const auto [stored, is_new] = texts_.insert(std::move(text));
  text_bytes_ += is_new ? stored->size() : 0;
  const nvtx::RegisteredString string = handle.value_or(&*stored);
  strings_[{domain, string}] = &*stored;
  return string;
}

void NvtxNames::NameCategory(nvtx::Domain domain, uint32_t number, const std::string& name) {
  if (number == 0) return;
  const Category& category = DeclareCategory(Origin::kCapturedNvtx, &DomainOf(domain), name);
  const std::unique_lock lock(mutex_);
  if (categories_.size() < kMaxEntries) categories_[{domain, number}] = &category;
}

const Category& NvtxNames::DomainOf(nvtx::Domain domain) {
  static const Category& default_domain = DeclareCategory(Origin::kCapturedNvtx, nullptr, "nvtx");
  const std::shared_lock lock(mutex_);
  const auto known = categories_.find({domain, 0});
  return known == categories_.end() ? default_domain : *known->second;
}

const Category& NvtxNames::CategoryOf(nvtx::Domain domain, uint32_t number) {
  {
    const std::shared_lock lock(mutex_);
    if (const auto known = categories_.find({domain, number}); known != categories_.end()) return *known->second;
  }
  if (number == 0) return DomainOf(domain);
  // One that has no name goes by its number.
  NameCategory(domain, number, std::to_string(number));
  return DeclareCategory(Origin::kCapturedNvtx, &DomainOf(domain), std::to_string(number));
}

std::string NvtxNames::MessageOf(nvtx::Domain domain, const Attributes& attributes) {
  if (attributes.message_type == Attributes::MessageType::kText) {
    return CleanText(static_cast<const char*>(attributes.message));
  }
  if (attributes.message_type == Attributes::MessageType::kWideText) {
    return CleanText(static_cast<const wchar_t*>(attributes.message));
  }
  const std::shared_lock lock(mutex_);
  const auto known = strings_.find({domain, attributes.message});
  const bool is_registered = attributes.message_type == Attributes::MessageType::kRegistered && known != strings_.end();
  return is_registered ? *known->second : CleanText("");
}

std::optional<ForeignEvent> NvtxNames::Read(nvtx::Domain domain, const Attributes* attributes) {
  if (!attributes || QueueBytes() == 0) return std::nullopt;
  const Category& category = CategoryOf(domain, attributes->category);
  if (!ListenersOf(category.id)) return std::nullopt;
  return ForeignEvent{category, MessageOf(domain, *attributes), PayloadOf(*attributes)};
}

}  // namespace tracemark::capture
