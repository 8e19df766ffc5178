#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/categories.h"
#include "core/clock.h"
#include "core/record.h"
#include "perfetto/lanes.h"
#include "perfetto/sequence.h"

namespace tracemark::perfetto {

// Decides, event by event, what one recording takes.
struct Admission {
  const Subscription* subscription = nullptr;
  // While set, new events are only counted. The ends of ranges that are in the trace still go in.
  bool refusing = false;
  uint64_t refused = 0;
};

// Turns one thread's records into one recording's events. It writes an end only where it wrote the begin.
class alignas(kCacheLines) ThreadEncoder {
 public:
  ThreadEncoder(Stream& stream, const ThreadLog& log, Admission& admission, TickHistory& clock);

  // Stops at an undecided record later than `hold_after_nanos`, or once the stream has `size_limit` bytes.
  Record* Encode(Record* begin, Record* end, uint64_t hold_after_nanos, size_t size_limit);

  void FollowName() { sequence_.FollowName(); }

  // Writes the begins of the open ranges again, to a stream that lacks them.
  void RepeatOpenRanges(Stream& other) const;

  // These split the open ranges between two files.
  void SuspendOpenRanges();
  void ResumeOpenRanges();

 private:
  struct alignas(kCacheLines / 2) Open {
    // Null where the range is not in this recording.
    const Site* site = nullptr;
    uint64_t begin_nanos = 0;
    // The split at which this part began. For a nested range it holds only during a rollover.
    uint64_t split = 0;
    // Only where the site is anonymous.
    std::string own_name;

    std::string_view name() const { return site->kind == Site::Kind::kAnonymous ? own_name : site->name; }
  };
  struct Overlapping : Open {
    Lane lane;
    bool has_own_time = false;
  };

  uint64_t TimeOf(const Record& record);
  const Site* Admit(uint32_t site_id);
  void EncodeWithDetails(Record& record, Record::Kind kind, uint64_t nanos);
  Open& PushOpen(const Site* site, uint64_t nanos);
  void Pop(uint64_t nanos, const Details* details, uint64_t split = 0);
  void Start(uint32_t slot, TrackEvent event);
  void End(uint32_t slot, uint64_t nanos, const Details* details);
  void WriteBegins(Sequence& sequence, Stream& stream, bool is_rollover) const;

  Stream& stream_;
  const ThreadLog& log_;
  Admission& admission_;
  TickHistory& clock_;
  Sequence sequence_;
  TickSpan span_;
  uint64_t last_nanos_;
  // Entries from `depth_` on are spares.
  std::vector<Open> nested_;
  size_t depth_ = 0;
  // By slot.
  std::vector<Overlapping> overlapping_;
  LanePool lanes_;
};

}  // namespace tracemark::perfetto
