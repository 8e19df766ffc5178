#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace tracemark::perfetto {

enum class WireType : uint8_t { kVarint = 0, kFixed64 = 1, kBytes = 2, kFixed32 = 5 };

constexpr size_t kMaxVarintBytes = 10;

constexpr uint32_t Tag(uint32_t field, WireType type) { return field << 3 | static_cast<uint32_t>(type); }

inline char* PutVarint(char* at, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *at++ = static_cast<char>(value | 0x80);
  *at++ = static_cast<char>(value);
  return at;
}

// Appends protobuf fields to a buffer that grows as needed.
class ProtoWriter {
 public:
  size_t size() const { return size_; }
  std::string_view bytes() const { return {buffer_.data(), size_}; }
  void Clear() { size_ = 0; }

  // For code that writes bytes itself: room for `count` of them, and then where they ended.
  char* Reserve(size_t count) {
    if (buffer_.size() - size_ < count) buffer_.resize(size_ + size_ / 2 + count);
    return buffer_.data() + size_;
  }
  void Commit(const char* end) { size_ = end - buffer_.data(); }

  void Raw(std::string_view bytes) {
    if (!bytes.empty()) memcpy(Reserve(bytes.size()), bytes.data(), bytes.size());
    size_ += bytes.size();
  }
  void RawVarint(uint64_t value) { Commit(PutVarint(Reserve(kMaxVarintBytes), value)); }

  void Varint(uint32_t field, uint64_t value) {
    RawVarint(Tag(field, WireType::kVarint));
    RawVarint(value);
  }
  template <typename EightBytes>
  void Fixed64(uint32_t field, EightBytes value) {
    static_assert(sizeof value == sizeof(uint64_t) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    RawVarint(Tag(field, WireType::kFixed64));
    Raw({reinterpret_cast<const char*>(&value), sizeof value});
  }
  void Bytes(uint32_t field, std::string_view bytes) {
    RawVarint(Tag(field, WireType::kBytes));
    RawVarint(bytes.size());
    Raw(bytes);
  }

  // What `write` appends becomes the nested message.
  template <typename Write>
  void Message(uint32_t field, Write write) {
    // Most messages are short, so one byte is left for the length, and a longer one is moved.
    Bytes(field, {});
    const size_t start = size_;
    write();
    const size_t length = size_ - start;
    char prefix[kMaxVarintBytes];
    const size_t shift = PutVarint(prefix, length) - prefix - 1;
    if (shift > 0) {
      Reserve(shift);
      memmove(&buffer_[start + shift], &buffer_[start], length);
      size_ += shift;
    }
    memcpy(&buffer_[start - 1], prefix, shift + 1);
  }

 private:
  std::string buffer_;
  size_t size_ = 0;
};

}  // namespace tracemark::perfetto
