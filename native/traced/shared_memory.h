#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "platform/posix.h"

namespace tracemark::traced {

// The buffer that we share with traced: pages, each split into chunks that pass from us to it and back.
// The daemon can write to all of it, so nothing that is read from it decides an address.
class SharedMemory {
 public:
  static constexpr size_t kMaxFragments = 1023;
  static constexpr uint16_t kContinuesPrevious = 1;
  static constexpr uint16_t kContinuesInNext = 2;

  struct Chunk {
    uint32_t page;
    uint32_t index;
    char* payload;
    size_t capacity;
  };

  // Null where the descriptor or the page size is unusable.
  static std::unique_ptr<SharedMemory> Map(const Descriptor& descriptor, uint64_t page_kibibytes);
  SharedMemory(char* start, size_t size, size_t page_size) : start_(start), size_(size), page_size_(page_size) {}
  ~SharedMemory();
  SharedMemory(const SharedMemory&) = delete;
  SharedMemory& operator=(const SharedMemory&) = delete;

  size_t largest_capacity() const;

  // The smallest free chunk that holds `bytes`, or else a largest one. traced stores chunks whole, however empty.
  std::optional<Chunk> Acquire(size_t bytes);
  void Complete(const Chunk& chunk, uint16_t writer, uint32_t chunk_id, uint16_t fragments, uint16_t flags);

 private:
  size_t ChunkSize(uint32_t layout) const;

  char* const start_;
  const size_t size_;
  const size_t page_size_;
  uint32_t next_page_ = 0;
};

}  // namespace tracemark::traced
