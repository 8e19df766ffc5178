#include "perfetto/thread_encoder.h"

#include <algorithm>

namespace tracemark::perfetto {
namespace {

using Kind = Record::Kind;

// Bounds the work that each part of a ring costs. An end without its begin closes nothing on a lane.
constexpr size_t kMostOverlappingRepeated = 4096;

// Only the recorder's lock holder comes here.
uint64_t splits_made = 0;

bool HasOwnTime(const Details* details) { return details && (details->fields & Details::kTimestamp); }

}  // namespace

ThreadEncoder::ThreadEncoder(Stream& stream, const ThreadLog& log, Admission& admission, TickHistory& clock)
    : stream_(stream),
      log_(log),
      admission_(admission),
      clock_(clock),
      sequence_(stream, log),
      last_nanos_(stream.start_nanos) {}

inline uint64_t ThreadEncoder::TimeOf(const Record& record) {
  if (!span_.Holds(record.ticks)) span_ = clock_.SpanOf(record.ticks);
  // Cores' counters may differ a little, and a thread's time must not run backwards when it moves.
  return std::max(last_nanos_, span_.ToNanos(record.ticks));
}

inline const Site* ThreadEncoder::Admit(uint32_t site_id) {
  const Site& site = SiteById(site_id);
  if (!admission_.subscription->Wants(site.category)) return nullptr;
  if (admission_.refusing) {
    ++admission_.refused;
    return nullptr;
  }
  ++stream_.events;
  return &site;
}

inline ThreadEncoder::Open& ThreadEncoder::PushOpen(const Site* site, uint64_t nanos) {
  if (depth_ == nested_.size()) nested_.emplace_back();
  Open& range = nested_[depth_++];
  range.site = site;
  range.begin_nanos = nanos;
  return range;
}

Record* ThreadEncoder::Encode(Record* begin, Record* end, uint64_t hold_after_nanos, size_t size_limit) {
  Record* record = begin;
  for (; record != end && stream_.out.size() < size_limit; record = record->next()) {
    const uint64_t nanos = TimeOf(*record);
    Kind kind = record->kind.load(std::memory_order_acquire);
    if (kind == Kind::kUndecided) {
      if (nanos > hold_after_nanos) break;
      record->Decide(Kind::kPushDecided);
      kind = record->kind.load(std::memory_order_acquire);
    }
    const Record::Extra extra = record->extra;
    if (extra == Record::Extra::kNone && kind == Kind::kPop) {
      // With none open, the range began before the recording did.
      if (depth_ > 0 && nested_[--depth_].site) sequence_.End(nanos);
    } else if (extra == Record::Extra::kNone && (kind == Kind::kPush || kind == Kind::kPushDecided)) {
      if (const Site* site = PushOpen(Admit(record->id), nanos).site) sequence_.Begin(*site, nanos);
    } else if (kind == Kind::kSample) {
      if (const Site* site = Admit(record->id)) sequence_.Sample(*site, nanos, record->number());
    } else if (extra == Record::Extra::kNumber) {
      const Site* site = PushOpen(Admit(record->id), nanos).site;
      if (site && stream_.omits_args) sequence_.Begin(*site, nanos);
      if (site && !stream_.omits_args) sequence_.BeginWithPayload(*site, nanos, record->number());
    } else {
      EncodeWithDetails(*record, kind, nanos);
    }
    last_nanos_ = nanos;
  }
  return record;
}

void ThreadEncoder::EncodeWithDetails(Record& record, Kind kind, uint64_t nanos) {
  const uint64_t* after_slot = record.tail() + (Record::HasSlotWord(kind) ? 1 : 0);
  const auto* details =
      record.extra == Record::Extra::kDetails ? reinterpret_cast<const Details*>(after_slot) : nullptr;
  if (kind == Kind::kPop) return Pop(nanos, details);
  if (kind == Kind::kEnd) return End(record.id, nanos, details);
  if (kind == Kind::kDetach) {
    const Open* range = depth_ > 0 ? &nested_[depth_ - 1] : nullptr;
    const uint64_t split = ++splits_made;
    Pop(nanos, nullptr, split);
    if (range && range->site)
      Start(record.id, {track_event::kBegin, nanos, true, range->site, range->name(), {}, 0, split});
    return;
  }

  const Site* site = Admit(record.id);
  const bool is_nested = kind == Kind::kPush || kind == Kind::kPushDecided;
  Open* nested = is_nested ? &PushOpen(site, nanos) : nullptr;
  if (!site) return;
  const bool own_time = HasOwnTime(details);
  TrackEvent event{track_event::kBegin,
                   own_time ? details->timestamp : nanos,
                   !own_time,
                   site,
                   Event::Of(*site, details).name,
                   details};
  if (kind == Kind::kStart) return Start(*record.tail(), event);
  if (nested && site->kind == Site::Kind::kAnonymous) nested->own_name = event.name;
  if (kind == Kind::kMark) {
    event.type = track_event::kInstant;
    if (details && details->track) event.track_uuid = sequence_.Use(TrackById(details->track));
  }
  sequence_.Write(event);
}

void ThreadEncoder::Pop(uint64_t nanos, const Details* details, uint64_t split) {
  if (depth_ == 0 || !nested_[--depth_].site) return;
  // An end of the user's own must still nest with what the thread did before and does next.
  if (HasOwnTime(details)) nanos = std::clamp(details->timestamp, last_nanos_, nanos);
  sequence_.Write({track_event::kEnd, nanos, true, nullptr, {}, details, 0, split});
}

void ThreadEncoder::Start(uint32_t slot, TrackEvent event) {
  if (slot >= overlapping_.size()) overlapping_.resize(slot + 1);
  Overlapping& range = overlapping_[slot];
  const Track* track = event.details && event.details->track ? &TrackById(event.details->track) : nullptr;
  range.site = event.site;
  range.begin_nanos = event.nanos;
  range.split = event.split;
  range.has_own_time = !event.in_order;
  range.lane = lanes_.Borrow(track, event.name, event.nanos);
  if (event.site->kind == Site::Kind::kAnonymous) range.own_name = event.name;
  event.track_uuid = sequence_.Use(range.lane, event.name);
  sequence_.Write(event);
}

void ThreadEncoder::End(uint32_t slot, uint64_t nanos, const Details* details) {
  if (slot >= overlapping_.size() || !overlapping_[slot].site) return;
  Overlapping& range = overlapping_[slot];
  const uint64_t end_nanos = std::max(range.begin_nanos, HasOwnTime(details) ? details->timestamp : nanos);
  const uint64_t uuid = sequence_.Use(range.lane, range.name());
  sequence_.Write({track_event::kEnd, end_nanos, end_nanos == nanos, nullptr, {}, details, uuid});
  lanes_.Return(range.lane, end_nanos);
  range.site = nullptr;
}

void ThreadEncoder::RepeatOpenRanges(Stream& other) const {
  Sequence sequence(other, log_);
  WriteBegins(sequence, other, false);
}

void ThreadEncoder::SuspendOpenRanges() {
  for (size_t level = depth_; level-- > 0;) {
    Open& range = nested_[level];
    if (!range.site) continue;
    range.begin_nanos = last_nanos_;
    range.split = ++splits_made;
    sequence_.Write({track_event::kEnd, last_nanos_, true, nullptr, {}, nullptr, 0, range.split});
  }
  for (Overlapping& range : overlapping_) {
    if (!range.site) continue;
    // A range on the user's clock may yet end before the present.
    if (!range.has_own_time) range.begin_nanos = last_nanos_;
    const uint64_t uuid = sequence_.Use(range.lane, range.name());
    range.split = ++splits_made;
    sequence_.Write({track_event::kEnd, range.begin_nanos, false, nullptr, {}, nullptr, uuid, range.split});
  }
}

void ThreadEncoder::ResumeOpenRanges() { WriteBegins(sequence_, stream_, true); }

void ThreadEncoder::WriteBegins(Sequence& sequence, Stream& stream, bool is_rollover) const {
  const auto write = [&](const Open& range, uint64_t uuid) {
    const uint64_t overwritten = is_rollover || uuid ? 0 : last_nanos_ - range.begin_nanos;
    sequence.Write(
        {track_event::kBegin, range.begin_nanos, false, range.site, range.name(), {}, uuid, range.split, overwritten});
    stream.events += is_rollover ? 0 : 1;
  };
  for (size_t level = 0; level < depth_; ++level) {
    if (nested_[level].site) write(nested_[level], 0);
  }
  size_t count = 0;
  for (const Overlapping& range : overlapping_) {
    if (!range.site) continue;
    if (!is_rollover && ++count > kMostOverlappingRepeated) break;
    Lane undescribed = range.lane;
    undescribed.epoch = 0;
    write(range, sequence.Use(undescribed, range.name()));
  }
}

}  // namespace tracemark::perfetto
