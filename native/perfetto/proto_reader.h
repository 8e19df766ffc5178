#pragma once

#include <cstdint>
#include <string_view>

#include "perfetto/proto_writer.h"

namespace tracemark::perfetto {

struct Field {
  uint32_t id = 0;
  WireType type = WireType::kVarint;
  // Each is zero or empty unless the field has that type, so a field of the wrong type reads as absent.
  uint64_t number = 0;
  std::string_view bytes;
};

// Removes a varint from the front of `bytes`. False where there is no whole one.
inline bool TakeVarint(std::string_view& bytes, uint64_t& value) {
  value = 0;
  for (size_t index = 0; index < bytes.size() && index < kMaxVarintBytes; ++index) {
    const auto byte = static_cast<uint8_t>(bytes[index]);
    value |= static_cast<uint64_t>(byte & 0x7F) << (7 * index);
    if (byte < 0x80) {
      bytes.remove_prefix(index + 1);
      return true;
    }
  }
  return false;
}

// Removes a field from the front of `bytes`, which need not be trusted. False where there is no whole one.
inline bool TakeField(std::string_view& bytes, Field& field) {
  constexpr uint64_t kMaxId = (1 << 29) - 1;
  uint64_t tag = 0;
  if (!TakeVarint(bytes, tag) || tag >> 3 == 0 || tag >> 3 > kMaxId) return false;
  field = {static_cast<uint32_t>(tag >> 3), static_cast<WireType>(tag & 7), 0, {}};
  uint64_t size = 0;
  if (field.type == WireType::kVarint) return TakeVarint(bytes, field.number);
  if (field.type == WireType::kFixed64 || field.type == WireType::kFixed32) {
    size = field.type == WireType::kFixed64 ? 8 : 4;
  } else if (field.type != WireType::kBytes || !TakeVarint(bytes, size)) {
    return false;
  }
  if (size > bytes.size()) return false;
  if (field.type == WireType::kBytes) field.bytes = bytes.substr(0, size);
  bytes.remove_prefix(size);
  return true;
}

// False where the message is malformed, after the fields before the fault have been visited.
template <typename Visit>
bool ForEachField(std::string_view message, Visit visit) {
  for (Field field; !message.empty(); visit(field)) {
    if (!TakeField(message, field)) return false;
  }
  return true;
}

// The last with this id, or one whose id is zero.
inline Field FindField(std::string_view message, uint32_t id) {
  Field found;
  ForEachField(message, [&](const Field& field) { found = field.id == id ? field : found; });
  return found;
}

}  // namespace tracemark::perfetto
