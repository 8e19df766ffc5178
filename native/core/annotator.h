#pragma once

#include <cstdint>
#include <cstring>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "core/clock.h"
#include "core/event.h"
#include "core/thread_log.h"

namespace tracemark {

// Misuse that the caller warns of. src/warnings.ts lists the same in the same order.
enum class Problem : uint8_t { kNone, kExtraPop, kOutOfOrder, kTooDeep, kTooManyOpen };

// Takes one thread's annotations and passes them to whoever listens. It remembers who heard each open range begin, so
// that exactly those hear its end, and in an order that nests.
class alignas(kCacheLines) Annotator {
 public:
  // Who may close a nested range.
  struct Owner {
    uint64_t id;
    // How many of the owner's pushes were open and unheard before this one. It is handed back with the pop.
    uint32_t unheard;
  };
  static constexpr uint32_t kNoSlot = UINT32_MAX;

  // JavaScript's ids are the bits of numbers from 1 up, which are all larger than any address.
  static uint64_t NativeOwner(const void* address) { return reinterpret_cast<uintptr_t>(address); }

  // The calling thread's, which lasts until the thread ends.
  static Annotator& Current();

  explicit Annotator(ThreadLog::Kind kind = ThreadLog::Kind::kCallingThread);
  ~Annotator();
  Annotator(const Annotator&) = delete;
  Annotator& operator=(const Annotator&) = delete;

  // The fast paths, for when only recordings listen, ticks are cycles and nothing is special. Where they fail, they
  // change nothing. Each enqueues first, while the queue's pointers are still in registers.

  bool TryPush(const Site& site, Owner owner, const double* payload) {
    const uint16_t words = kRecordWords + (payload ? 1 : 0);
    if (!OnlyQueueListens(site) || top_ >= stack_end_ || !queue_.HasRoom(words)) return false;
    Nested& range = *top_;
    Enqueue(platform::CycleCounter(), Record::Kind::kPush, site.id, payload);
    top_ = &range + 1;
    range.owner = owner;
    range.site = &site;
    range.state = {kNoSlot, kQueueListens, false};
    return true;
  }

  bool TryPop(uint64_t owner, uint32_t& unheard) {
    if (top_ == stack_.data() || !queue_.HasRoom(kRecordWords)) return false;
    Nested& range = top_[-1];
    if (range.owner.id != owner || !range.state.IsPlain()) return false;
    Enqueue(platform::CycleCounter(), Record::Kind::kPop, 0, nullptr);
    unheard = range.owner.unheard;
    top_ = &range;
    return true;
  }

  bool TrySet(const Site& counter, double value) {
    if (!OnlyQueueListens(counter) || counter.kind != Site::Kind::kCounter || !queue_.HasRoom(kRecordWords + 1)) {
      return false;
    }
    Enqueue(platform::CycleCounter(), Record::Kind::kSample, counter.id, &value);
    counter_values[counter.id].store(value, std::memory_order_relaxed);
    return true;
  }

  // `undecided` is for a function's range, which Promote may follow.
  Problem Push(const Event& event, Owner owner, bool undecided);
  // Closes the owner's innermost range.
  Problem Pop(uint64_t owner, const Details* details, uint32_t& unheard);
  // Makes the owner's innermost range an overlapping one, for End.
  Problem Promote(uint64_t owner, uint32_t& slot);

  Problem Start(const Event& event, uint32_t& slot);
  void End(uint32_t slot, const Details* details);

  void Mark(const Event& event);

  void Set(const Site& counter, double value);
  void Add(const Site& counter, double delta);

  // For a thread that is ending. Tools know no unfinished ranges, whereas traces show them as such.
  void CloseRangesInTools();

  ThreadLog& log() { return *log_; }

 private:
  struct alignas(kCacheLines) Nested {
    struct State {
      // Set once the range goes on as an overlapping one. It keeps its place in the stack, for Pop to find.
      uint32_t slot;
      uint8_t listeners;
      bool undecided;
      uint16_t padding = 0;

      // As one comparison.
      bool IsPlain() const {
        constexpr State kPlain{kNoSlot, kQueueListens, false};
        return memcmp(this, &kPlain, sizeof kPlain) == 0;
      }
    };

    Owner owner;
    const Site* site;
    State state;
    // Only where the state is undecided.
    EventQueue::Bookmark begin;
    uint64_t ends_before;
    // Only where the site is anonymous.
    std::string name;
  };

  struct Overlapping {
    const Site* site;
    uint8_t listeners;
    uint64_t tool_ids[kMaxTools];
    // `ends_` when the slot was freed.
    uint64_t freed_at;
    std::string name;
  };

  static bool OnlyQueueListens(const Site& site) {
    return (ListenersOf(site.category) & ~kQueueWaits) == kQueueListens;
  }

  void Enqueue(uint64_t ticks, Record::Kind kind, uint32_t id, const double* number) {
    const uint16_t words = kRecordWords + (number ? 1 : 0);
    queue_.Append(ticks, kind, id, number ? Record::Extra::kNumber : Record::Extra::kNone, words, [&](uint64_t* tail) {
      if (number) memcpy(tail, number, sizeof *number);
    });
  }

  void Sample(const Site& counter, double value, uint64_t ticks);

  // Whether the queue listens and has room. Counts a drop where it has none.
  bool Admit(const Site& site, uint8_t listeners, uint16_t words);
  void Write(uint64_t ticks, Record::Kind kind, uint32_t id, const Details* details, uint32_t slot = kNoSlot);
  void WriteClosing(uint64_t ticks, Record::Kind kind, uint32_t slot, const Details* details);

  bool MakeRoomInStack();
  Nested* FindInnermost(uint64_t owner);
  Problem DetachInside(Nested& outer, uint64_t ticks);
  void Detach(Nested& range, uint64_t ticks, bool from_its_begin);
  bool DecideBegin(Nested& range, Record::Kind decision, uint32_t slot);
  void Remove(Nested& range);
  // With a slot that has been free since there were `ends_before` ends.
  uint32_t OpenSlot(const Event& event, uint8_t tools, uint64_t ends_before);
  bool HasFreeSlot() const { return slots_.size() - free_slots_.size() < kMaxOverlapping; }

  std::shared_ptr<ThreadLog> log_;
  EventQueue& queue_;
  // Entries past `top_` are spares.
  std::vector<Nested> stack_;
  Nested* top_ = nullptr;
  // Up to here a push needs no check.
  Nested* stack_end_ = nullptr;
  std::vector<Overlapping> slots_;
  // In the order in which they were freed.
  std::deque<uint32_t> free_slots_;
  uint64_t ends_ = 0;
};

}  // namespace tracemark
