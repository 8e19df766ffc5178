// What a thread's queue holds.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>

#include "core/event.h"

namespace tracemark {

struct Record {
  enum class Kind : uint8_t {
    kPush,
    kPop,
    kMark,
    kSample,
    // The innermost nested range goes on as an overlapping one.
    kDetach,
    kEnd,
    // The rest have a slot word.
    kStart,
    // A function's range, which is nested unless the function returns a promise. Whichever comes first decides, by
    // changing the kind: the thread, to kStart or kPushDecided, or the encoder, to kPushDecided.
    kUndecided,
    kPushDecided,
  };
  // What follows the record and its slot word.
  enum class Extra : uint8_t { kNone, kNumber, kDetails };

  uint64_t ticks;
  // The slot for kDetach and kEnd, else the site. A slot numbers one of the thread's open overlapping ranges.
  uint32_t id;
  std::atomic<Kind> kind;
  Extra extra;
  // Of the whole record.
  uint16_t words;

  static constexpr bool HasSlotWord(Kind kind) { return kind >= Kind::kStart; }

  uint64_t* tail() { return reinterpret_cast<uint64_t*>(this + 1); }
  Record* next() { return reinterpret_cast<Record*>(reinterpret_cast<uint64_t*>(this) + words); }

  double number() {
    double value = 0;
    memcpy(&value, tail(), sizeof value);
    return value;
  }

  bool Decide(Kind decision) {
    Kind expected = Kind::kUndecided;
    return kind.compare_exchange_strong(expected, decision);
  }
};

constexpr uint16_t kRecordWords = sizeof(Record) / sizeof(uint64_t);

}  // namespace tracemark
