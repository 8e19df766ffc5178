#include "traced/shared_memory.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include <atomic>

#include "core/limits.h"

namespace tracemark::traced {
namespace {

constexpr size_t kMaxSize = 32 * kMebibyte;
constexpr size_t kPageHeaderBytes = 8;

// A page's first word has its layout in the top bits, and two bits of state for each chunk.
constexpr int kLayoutShift = 28;
constexpr uint32_t kChunksByLayout[] = {0, 1, 2, 4, 7, 14};
constexpr uint32_t kWholePageLayout = 1;
constexpr uint32_t kFinestLayout = 5;
constexpr uint32_t kStateMask = 3;
constexpr uint32_t kBeingWritten = 1;
constexpr uint32_t kComplete = 3;

struct ChunkHeader {
  std::atomic<uint32_t> chunk_id;
  std::atomic<uint16_t> writer;
  // The flags are above the count.
  std::atomic<uint16_t> fragments;
};
constexpr int kFlagsShift = 10;

std::atomic<uint32_t>& WordAt(char* page) { return *reinterpret_cast<std::atomic<uint32_t>*>(page); }

}  // namespace

std::unique_ptr<SharedMemory> SharedMemory::Map(const Descriptor& descriptor, uint64_t page_kibibytes) {
  struct stat about {};
  if (page_kibibytes != 4 && page_kibibytes != 8 && page_kibibytes != 16 && page_kibibytes != 32) return nullptr;
  if (fstat(descriptor.get(), &about) != 0 || about.st_size <= 0) return nullptr;
  const size_t size = about.st_size;
  const size_t page_size = page_kibibytes * kKibibyte;
  if (size > kMaxSize || size % page_size != 0) return nullptr;
  void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor.get(), 0);
  return start == MAP_FAILED ? nullptr : std::make_unique<SharedMemory>(static_cast<char*>(start), size, page_size);
}

SharedMemory::~SharedMemory() { munmap(start_, size_); }

size_t SharedMemory::ChunkSize(uint32_t layout) const {
  return (page_size_ - kPageHeaderBytes) / kChunksByLayout[layout] / 4 * 4;
}

size_t SharedMemory::largest_capacity() const { return ChunkSize(kWholePageLayout) - sizeof(ChunkHeader); }

std::optional<SharedMemory::Chunk> SharedMemory::Acquire(size_t bytes) {
  uint32_t layout = kFinestLayout;
  while (layout > kWholePageLayout && ChunkSize(layout) - sizeof(ChunkHeader) < bytes) --layout;

  const size_t page_count = size_ / page_size_;
  for (size_t tried = 0; tried < page_count; ++tried, next_page_ = (next_page_ + 1) % page_count) {
    char* page = start_ + next_page_ * page_size_;
    uint32_t word = WordAt(page).load(std::memory_order_acquire);
    for (uint32_t index = 0; index < kChunksByLayout[layout]; ++index) {
      // traced zeroes the word once the whole page is free.
      if (word != 0 && word >> kLayoutShift != layout) break;
      if (word >> (2 * index) & kStateMask) continue;
      if (!WordAt(page).compare_exchange_strong(word, word | layout << kLayoutShift | kBeingWritten << (2 * index))) {
        continue;
      }
      char* chunk = page + kPageHeaderBytes + index * ChunkSize(layout);
      // traced looks into chunks that are being written, and skips those that count no fragments.
      reinterpret_cast<ChunkHeader*>(chunk)->fragments = 0;
      return Chunk{next_page_, index, chunk + sizeof(ChunkHeader), ChunkSize(layout) - sizeof(ChunkHeader)};
    }
  }
  return std::nullopt;
}

void SharedMemory::Complete(const Chunk& chunk, uint16_t writer, uint32_t chunk_id, uint16_t fragments,
                            uint16_t flags) {
  auto& header = *reinterpret_cast<ChunkHeader*>(chunk.payload - sizeof(ChunkHeader));
  header.chunk_id.store(chunk_id, std::memory_order_relaxed);
  header.writer.store(writer, std::memory_order_relaxed);
  header.fragments.store(fragments | flags << kFlagsShift, std::memory_order_release);
  WordAt(start_ + chunk.page * page_size_).fetch_or(kComplete << (2 * chunk.index));
}

}  // namespace tracemark::traced
