#include "core/event_queue.h"

#include <algorithm>
#include <new>
#include <utility>

#include "core/categories.h"
#include "core/clock.h"
#include "core/wakeup.h"

namespace tracemark {
namespace {

// A disk that hangs must not hang the program.
constexpr uint64_t kLongestWait = 5 * kNanosPerSecond;
constexpr uint64_t kWaitStep = 50 * kNanosPerMicro;
// The reader is woken each time that this share of the queue has filled.
constexpr size_t kWakeupsPerQueue = 4;

}  // namespace

EventQueue::~EventQueue() {
  while (oldest_) delete std::exchange(oldest_, oldest_->next);
}

bool EventQueue::IsFullWith(uint64_t more_blocks) const {
  const uint64_t unread = newest_ ? newest_->serial + 1 - reading_serial_.load(std::memory_order_acquire) : 0;
  return unread + more_blocks > std::max<size_t>(2, QueueBytes() / kBlockBytes);
}

void EventQueue::WaitForReader(uint64_t more_blocks) {
  if (stalled_at_ == reading_serial_) return;
  WakeRecorder();
  const uint64_t deadline = Now() + kLongestWait;
  // With no subscription left, no reader will come.
  while (IsFullWith(more_blocks) && QueueBytes() > 0) {
    if (Now() > deadline) {
      stalled_at_ = reading_serial_;
      return;
    }
    Nap(kWaitStep);
  }
}

bool EventQueue::MakeRoom(uint16_t words, WhenFull when_full) {
  const uint64_t more_blocks = newest_ && std::end(newest_->words) - cursor_ >= words ? 0 : 1;
  if (when_full == WhenFull::kWait && IsFullWith(more_blocks)) WaitForReader(more_blocks);
  const bool full = IsFullWith(more_blocks);
  if ((full && when_full != WhenFull::kGrow) || (more_blocks && !AddBlock())) return false;
  limit_ = full ? cursor_ + words : std::end(newest_->words);
  return true;
}

bool EventQueue::AddBlock() {
  const uint64_t reading = reading_serial_.load(std::memory_order_acquire);
  const bool reuse = oldest_ && oldest_->serial < reading;
  Block* block = reuse ? std::exchange(oldest_, oldest_->next) : new (std::nothrow) Block;
  if (!block) return false;

  block->end.store(block->words, std::memory_order_relaxed);
  block->next = nullptr;
  block->serial = newest_ ? newest_->serial + 1 : 1;
  if (newest_) {
    newest_->next = block;
  } else {
    first_ = oldest_ = block;
  }
  newest_ = block;
  cursor_ = block->words;
  newest_serial_.store(block->serial, std::memory_order_release);

  const size_t blocks_per_wakeup = std::max<size_t>(1, QueueBytes() / kBlockBytes / kWakeupsPerQueue);
  if (block->serial - reading >= blocks_per_wakeup) WakeRecorder();
  return true;
}

}  // namespace tracemark
