#pragma once

#include <atomic>
#include <cstdint>
#include <new>

#include "core/limits.h"
#include "core/record.h"
#include "platform/platform.h"

namespace tracemark {

// Carries one thread's records to the encoder, with no lock. It is a chain of blocks that the thread reuses once they
// are read, so a quiet thread holds little memory and a busy one stops allocating.
class EventQueue {
 public:
  enum class WhenFull : uint8_t {
    kDrop,
    kWait,
    // For ends, which must follow their begins. No begin is let in until the queue is back in bounds, so it
    // overshoots by no more than the open ranges.
    kGrow,
  };

  // A record that may be changed for as long as its block has not been reused.
  struct Bookmark {
    Record* record;
    uint64_t block;
  };

  EventQueue() = default;
  ~EventQueue();
  EventQueue(const EventQueue&) = delete;
  EventQueue& operator=(const EventQueue&) = delete;

  // The writer's side.

  bool HasRoom(uint16_t words) const { return limit_ - cursor_ >= words; }
  bool MakeRoom(uint16_t words, WhenFull when_full);

  // `fill_tail(words)` writes what follows the record.
  template <typename FillTail>
  void Append(uint64_t ticks, Record::Kind kind, uint32_t id, Record::Extra extra, uint16_t words, FillTail fill_tail) {
    Block* const block = newest_;
    uint64_t* const end = cursor_ + words;
    fill_tail((new (cursor_) Record{ticks, id, {kind}, extra, words})->tail());
    cursor_ = end;
    platform::PrefetchForWriting(end + kPrefetchWords);
    block->end.store(end, std::memory_order_release);
  }

  Bookmark BookmarkNext() const { return {reinterpret_cast<Record*>(cursor_), newest_->serial}; }
  Record* Find(Bookmark bookmark) const { return bookmark.block >= oldest_->serial ? bookmark.record : nullptr; }

  // The reader's side.

  // Passes what is published now to `read(begin, end, backlog in blocks)`, which returns how far it got.
  template <typename Read>
  void Drain(Read read) {
    const uint64_t last = newest_serial_.load(std::memory_order_acquire);
    if (last == 0) return;
    if (!reading_) read_cursor_ = (reading_ = first_)->words;
    while (true) {
      auto* end = reinterpret_cast<Record*>(reading_->end.load(std::memory_order_acquire));
      Record* reached = read(reinterpret_cast<Record*>(read_cursor_), end, last - reading_->serial);
      read_cursor_ = reinterpret_cast<uint64_t*>(reached);
      if (reached != end || reading_->serial == last) return;
      read_cursor_ = (reading_ = reading_->next)->words;
      reading_serial_.store(reading_->serial, std::memory_order_release);
    }
  }

 private:
  static constexpr size_t kBlockBytes = 128 * kKibibyte;

  // The reader's core holds the lines of a reused block, and taking one back lasts as long as several events.
  static constexpr size_t kPrefetchWords = 128;

  struct Block {
    std::atomic<uint64_t*> end;
    Block* next;
    // Counts from 1, and goes on through reuse.
    uint64_t serial;
    alignas(kCacheLines) uint64_t words[kBlockBytes / sizeof(uint64_t)];
  };
  static_assert(sizeof(DetailsWithTail) + 2 * sizeof(Record) <= kBlockBytes, "the largest record must fit");

  bool IsFullWith(uint64_t more_blocks) const;
  bool AddBlock();
  void WaitForReader(uint64_t more_blocks);

  uint64_t* cursor_ = nullptr;
  // The end of the block, or less while the queue is past its bounds.
  uint64_t* limit_ = nullptr;
  Block* newest_ = nullptr;
  Block* oldest_ = nullptr;
  // Where the reader stood when the writer gave up waiting for it.
  uint64_t stalled_at_ = 0;

  alignas(kCacheLines) std::atomic<uint64_t> newest_serial_{0};
  std::atomic<uint64_t> reading_serial_{1};
  Block* first_ = nullptr;
  Block* reading_ = nullptr;
  uint64_t* read_cursor_ = nullptr;
};

}  // namespace tracemark
