#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "core/event.h"
#include "core/thread_log.h"
#include "perfetto/lanes.h"
#include "perfetto/stream.h"

namespace tracemark::perfetto {

// An event in the general form.
struct TrackEvent {
  track_event::Type type;
  uint64_t nanos;
  // Whether this is the thread's present time, rather than one of the user's or a past one.
  bool in_order;
  // Null for an end.
  const Site* site = nullptr;
  std::string_view name = {};
  const Details* details = nullptr;
  // Zero for the thread's own track.
  uint64_t track_uuid = 0;
  // Where a range had to be split, the end of one part and the begin of the next have the same number. Else zero.
  uint64_t split = 0;
  // For how long after this begin a ring has lost what ran inside the range.
  uint64_t overwritten_nanos = 0;
};

// Writes one thread's packets, and keeps the state that they rely on: interned names, described tracks, the last time.
class Sequence {
 public:
  Sequence(Stream& stream, const ThreadLog& log) : stream_(stream), log_(log), id_(++stream.last_sequence) {}

  // The common events, which are copied from bytes prepared for their site. Their times must not decrease.

  void Begin(const Site& site, uint64_t nanos) { Finish(Start(Prepared(site), nanos)); }

  void End(uint64_t nanos) {
    EnsureOpen();
    Finish(Start(end_, nanos));
  }

  void BeginWithPayload(const Site& site, uint64_t nanos, double payload) {
    Draft draft = Start(Prepared(site), nanos);
    char* const message = draft.end;
    message[0] = Tag(track_event::kAnnotation, WireType::kBytes);
    message[2] = Tag(annotation::kNameIid, WireType::kVarint);
    message[3] = kPayloadIid;
    char* const end = PutNumber(message + 4, annotation::kInt, annotation::kDouble, payload);
    message[1] = static_cast<char>(end - message - 2);
    Finish(Extended(draft, end));
  }

  void Sample(const Site& site, uint64_t nanos, double value) {
    const Draft draft = Start(Prepared(site), nanos);
    Finish(Extended(draft, PutNumber(draft.end, track_event::kCounterValue, track_event::kDoubleCounterValue, value)));
  }

  void Write(const TrackEvent& event);

  // These give the uuid of a track, having described it if need be.
  uint64_t Use(const Track& track);
  uint64_t Use(Lane& lane, std::string_view name);

  // For a thread that has been renamed since it was described.
  void FollowName();

 private:
  static constexpr uint8_t kPayloadIid = 1;

  // The rest of a packet after its timestamp. It ends within the track event, so that fields can be added.
  struct Template {
    uint32_t epoch = 0;
    uint32_t name_iid = 0;
    uint8_t size = 0;
    uint8_t event_length_at = 0;
    char bytes[22] = {};
  };

  struct Draft {
    char* packet;
    char* event_length;
    char* end;
  };

  static char* PutNumber(char* at, uint32_t integer_field, uint32_t double_field, double value) {
    if (IsInteger(value)) {
      return PutVarint(PutVarint(at, Tag(integer_field, WireType::kVarint)), static_cast<int64_t>(value));
    }
    at = PutVarint(at, Tag(double_field, WireType::kFixed64));
    memcpy(at, &value, sizeof value);
    return at + sizeof value;
  }

  Draft Start(const Template& rest, uint64_t nanos) {
    // Short enough that every length is one byte.
    constexpr size_t kLongestPacket = 64;
    const uint64_t delta = nanos - last_nanos_;
    const size_t size = rest.size;
    const size_t event_length_at = rest.event_length_at;
    last_nanos_ = nanos;
    char* const packet = stream_.out.Reserve(kLongestPacket);
    packet[0] = Tag(trace::kPacket, WireType::kBytes);
    packet[2] = Tag(packet::kTimestamp, WireType::kVarint);
    char* const at = PutVarint(packet + 3, delta);
    memcpy(at, rest.bytes, sizeof rest.bytes);
    return {packet, at + event_length_at, at + size};
  }

  static Draft Extended(Draft draft, char* end) {
    *draft.event_length = static_cast<char>(end - draft.event_length - 1);
    return {draft.packet, draft.event_length, end};
  }

  void Finish(Draft draft) {
    draft.packet[1] = static_cast<char>(draft.end - draft.packet - 2);
    stream_.out.Commit(draft.end);
  }

  void EnsureOpen() {
    if (epoch_ != stream_.epoch) Open();
  }

  const Template& Prepared(const Site& site) {
    if (site.id >= sites_.size() || sites_[site.id].epoch != stream_.epoch) Prepare(site);
    return sites_[site.id];
  }

  void Open();
  void Prepare(const Site& site);
  template <typename WriteFields>
  Template MakeTemplate(track_event::Type type, WriteFields write_fields) const;
  uint32_t CategoryIid(uint32_t category);
  void Intern(uint32_t table, uint32_t iid, std::string_view text);
  void WriteDetails(const Details& details);
  std::string_view Shown(std::string_view name, bool is_dynamic) const;

  Stream& stream_;
  const ThreadLog& log_;
  const uint32_t id_;
  uint32_t epoch_ = 0;
  uint64_t last_nanos_ = 0;
  Template end_;
  std::vector<Template> sites_;
  uint32_t name_count_ = 0;
  std::unordered_map<uint32_t, uint32_t> category_iids_;
  std::unordered_set<uint64_t> described_;
  uint32_t name_version_ = 0;
};

}  // namespace tracemark::perfetto
