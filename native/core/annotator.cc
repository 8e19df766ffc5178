#include "core/annotator.h"

#include <algorithm>

#include "core/per_thread.h"
#include "core/tool.h"

namespace tracemark {
namespace {

using Kind = Record::Kind;

uint16_t WordsOf(Kind kind, const Details* details) {
  const size_t details_words = details ? (details->size() + sizeof(uint64_t) - 1) / sizeof(uint64_t) : 0;
  return kRecordWords + (Record::HasSlotWord(kind) ? 1 : 0) + details_words;
}

template <typename Range>
Event EventOf(const Range& range) {
  return {*range.site, range.site->kind == Site::Kind::kAnonymous ? range.name : range.site->name, nullptr};
}

template <typename Range>
void Remember(const Event& event, Range& range) {
  range.site = &event.site;
  if (event.site.kind == Site::Kind::kAnonymous) range.name = event.name;
}

void PopInTools(uint8_t listeners, const Site& site) {
  ForEachTool(listeners, [&](Tool& tool, int) { tool.Pop(site); });
}

}  // namespace

Annotator& Annotator::Current() { return PerThread<Annotator>(); }

Annotator::Annotator(ThreadLog::Kind kind) : log_(std::make_shared<ThreadLog>(kind)), queue_(log_->queue) {
  AddThreadLog(log_);
}

Annotator::~Annotator() {
  log_->exited = true;
  // With no recording, no drain will come to remove it.
  if (QueueBytes() == 0) RemoveThreadLog(*log_);
}

Problem Annotator::Push(const Event& event, Owner owner, bool undecided) {
  if (top_ >= stack_end_ && !MakeRoomInStack()) return Problem::kTooDeep;
  Nested& range = *top_++;
  range.owner = owner;
  range.state = {kNoSlot, 0, false};
  Remember(event, range);

  // A range from another time or for another track cannot nest on this thread.
  const Details* details = event.details;
  if (details && (details->track || (details->fields & Details::kTimestamp))) return Start(event, range.state.slot);

  const uint8_t listeners = ListenersOf(event.site.category);
  const Kind kind = undecided ? Kind::kUndecided : Kind::kPush;
  if (Admit(event.site, listeners, WordsOf(kind, details))) {
    range.state = {kNoSlot, kQueueListens, undecided};
    range.begin = queue_.BookmarkNext();
    range.ends_before = ends_;
    Write(Ticks(), kind, event.site.id, details);
  }
  ForEachTool(listeners, [&](Tool& tool, int index) { range.state.listeners |= tool.Push(event) ? 1 << index : 0; });
  return Problem::kNone;
}

Problem Annotator::Pop(uint64_t owner, const Details* details, uint32_t& unheard) {
  Nested* range = FindInnermost(owner);
  unheard = range ? range->owner.unheard : 0;
  if (!range) return Problem::kExtraPop;

  Problem problem = Problem::kNone;
  if (range->state.slot != kNoSlot) {
    End(range->state.slot, details);
  } else if (range == top_ - 1 && !(range->state.listeners & kQueueListens)) {
    PopInTools(range->state.listeners, *range->site);
  } else {
    const uint64_t ticks = Ticks();
    problem = DetachInside(*range, ticks);
    PopInTools(range->state.listeners, *range->site);
    DecideBegin(*range, Kind::kPushDecided, kNoSlot);
    if (range->state.listeners & kQueueListens) WriteClosing(ticks, Kind::kPop, 0, details);
  }
  Remove(*range);
  return problem;
}

Problem Annotator::Promote(uint64_t owner, uint32_t& slot) {
  slot = kNoSlot;
  Nested* range = FindInnermost(owner);
  if (!range) return Problem::kNone;
  if (range->state.slot == kNoSlot && !HasFreeSlot()) {
    uint32_t unheard = 0;
    Pop(owner, nullptr, unheard);
    return Problem::kTooManyOpen;
  }
  Problem problem = Problem::kNone;
  if (range->state.slot == kNoSlot) {
    const uint64_t ticks = Ticks();
    problem = DetachInside(*range, ticks);
    Detach(*range, ticks, true);
  }
  slot = range->state.slot;
  Remove(*range);
  return problem;
}

Problem Annotator::Start(const Event& event, uint32_t& slot) {
  if (!HasFreeSlot()) {
    slot = kNoSlot;
    CountDrop(event.site.category);
    return Problem::kTooManyOpen;
  }
  const uint8_t listeners = ListenersOf(event.site.category);
  const bool queued = Admit(event.site, listeners, WordsOf(Kind::kStart, event.details));
  const uint64_t ticks = Ticks();
  slot = OpenSlot(event, listeners, ends_);
  if (queued) {
    slots_[slot].listeners |= kQueueListens;
    Write(ticks, Kind::kStart, event.site.id, event.details, slot);
  }
  return Problem::kNone;
}

void Annotator::End(uint32_t slot, const Details* details) {
  if (slot >= slots_.size() || !slots_[slot].site) return;
  Overlapping& range = slots_[slot];
  ForEachTool(range.listeners, [&](Tool& tool, int index) { tool.End(EventOf(range), range.tool_ids[index]); });
  if (range.listeners & kQueueListens) WriteClosing(Ticks(), Kind::kEnd, slot, details);
  range.site = nullptr;
  range.listeners = 0;
  range.freed_at = ++ends_;
  free_slots_.push_back(slot);
}

void Annotator::Mark(const Event& event) {
  const uint8_t listeners = ListenersOf(event.site.category);
  if (Admit(event.site, listeners, WordsOf(Kind::kMark, event.details))) {
    Write(Ticks(), Kind::kMark, event.site.id, event.details);
  }
  ForEachTool(listeners, [&](Tool& tool, int) { tool.Mark(event); });
}

void Annotator::Set(const Site& counter, double value) {
  counter_values[counter.id].store(value, std::memory_order_relaxed);
  Sample(counter, value, Ticks());
}

void Annotator::Add(const Site& counter, double delta) {
  std::atomic<double>& total = counter_values[counter.id];
  double before = total.load(std::memory_order_relaxed);
  uint64_t ticks = 0;
  // The time is read within the exchange, so that threads' samples sort in the order of their sums.
  do {
    ticks = Ticks();
  } while (!total.compare_exchange_weak(before, before + delta, std::memory_order_relaxed));
  Sample(counter, before + delta, ticks);
}

void Annotator::Sample(const Site& counter, double value, uint64_t ticks) {
  const uint8_t listeners = ListenersOf(counter.category);
  if (counter.kind != Site::Kind::kCounter) {
    CountDrop(counter.category);
    return;
  }
  if (Admit(counter, listeners, kRecordWords + 1)) Enqueue(ticks, Kind::kSample, counter.id, &value);
  ForEachTool(listeners, [&](Tool& tool, int) { tool.Sample(counter, value); });
}

void Annotator::CloseRangesInTools() {
  for (Nested* range = top_; range != stack_.data();) {
    --range;
    PopInTools(range->state.listeners, *range->site);
    range->state.listeners &= ~kToolListeners;
  }
  for (Overlapping& range : slots_) {
    ForEachTool(range.listeners, [&](Tool& tool, int index) { tool.End(EventOf(range), range.tool_ids[index]); });
    range.listeners &= ~kToolListeners;
  }
}

bool Annotator::Admit(const Site& site, uint8_t listeners, uint16_t words) {
  if (!(listeners & kQueueListens)) return false;
  const auto when_full = listeners & kQueueWaits ? EventQueue::WhenFull::kWait : EventQueue::WhenFull::kDrop;
  if (queue_.HasRoom(words) || queue_.MakeRoom(words, when_full)) return true;
  CountDrop(site.category);
  return false;
}

void Annotator::Write(uint64_t ticks, Kind kind, uint32_t id, const Details* details, uint32_t slot) {
  const uint16_t words = WordsOf(kind, details);
  queue_.Append(ticks, kind, id, details ? Record::Extra::kDetails : Record::Extra::kNone, words, [&](uint64_t* tail) {
    if (Record::HasSlotWord(kind)) *tail++ = slot;
    if (details) memcpy(tail, details, details->size());
  });
}

void Annotator::WriteClosing(uint64_t ticks, Kind kind, uint32_t slot, const Details* details) {
  const uint16_t words = WordsOf(kind, details);
  if (queue_.HasRoom(words) || queue_.MakeRoom(words, EventQueue::WhenFull::kGrow)) Write(ticks, kind, slot, details);
}

bool Annotator::MakeRoomInStack() {
  constexpr size_t kFirstSize = 16;
  const size_t count = top_ - stack_.data();
  const auto is_nested = [](const Nested& range) { return range.state.slot == kNoSlot; };
  if (count == kMaxPushesOpen || (count >= kMaxDepth && std::count_if(stack_.data(), top_, is_nested) >= kMaxDepth)) {
    return false;
  }
  if (count == stack_.size()) stack_.resize(std::max(2 * count, kFirstSize));
  top_ = stack_.data() + count;
  stack_end_ = stack_.data() + std::min<size_t>(stack_.size(), kMaxDepth);
  return true;
}

Annotator::Nested* Annotator::FindInnermost(uint64_t owner) {
  for (Nested* range = top_; range != stack_.data();) {
    if ((--range)->owner.id == owner) return range;
  }
  return nullptr;
}

// Ranges that outlive the one around them cannot stay nested, and ending them with it would falsify their times.
Problem Annotator::DetachInside(Nested& outer, uint64_t ticks) {
  Problem problem = Problem::kNone;
  for (Nested* range = top_ - 1; outer.state.listeners && range != &outer; --range) {
    if (!range->state.listeners) continue;
    Detach(*range, ticks, false);
    problem = Problem::kOutOfOrder;
  }
  return problem;
}

void Annotator::Detach(Nested& range, uint64_t ticks, bool from_its_begin) {
  const uint8_t listeners = range.state.listeners;
  PopInTools(listeners, *range.site);
  // Where the begin is rewritten, the encoder takes the slot from then on, so no other range may have had it since.
  const bool rewrites = from_its_begin && range.state.undecided;
  const uint32_t slot = OpenSlot(EventOf(range), listeners, rewrites ? range.ends_before : ends_);
  slots_[slot].listeners |= listeners & kQueueListens;
  const bool decided = DecideBegin(range, rewrites ? Kind::kStart : Kind::kPushDecided, slot);
  if ((listeners & kQueueListens) && !(decided && rewrites)) WriteClosing(ticks, Kind::kDetach, slot, nullptr);
  range.state = {slot, 0, false};
}

bool Annotator::DecideBegin(Nested& range, Kind decision, uint32_t slot) {
  Record* begin = range.state.undecided ? queue_.Find(range.begin) : nullptr;
  if (!begin) return false;
  if (decision == Kind::kPushDecided) {
    // The encoder would decide the same, so there is no race to win.
    begin->kind.store(decision, std::memory_order_relaxed);
    return true;
  }
  *begin->tail() = slot;
  return begin->Decide(decision);
}

void Annotator::Remove(Nested& range) {
  std::move(&range + 1, top_, &range);
  --top_;
}

uint32_t Annotator::OpenSlot(const Event& event, uint8_t tools, uint64_t ends_before) {
  if (free_slots_.empty() || slots_[free_slots_.front()].freed_at > ends_before) {
    free_slots_.push_front(slots_.size());
    slots_.emplace_back();
  }
  const uint32_t slot = free_slots_.front();
  free_slots_.pop_front();
  Overlapping& range = slots_[slot];
  Remember(event, range);
  ForEachTool(tools, [&](Tool& tool, int index) {
    const std::optional<uint64_t> id = tool.Start(event);
    range.tool_ids[index] = id.value_or(0);
    range.listeners |= id ? 1 << index : 0;
  });
  return slot;
}

}  // namespace tracemark
