// The hot call. It is a raw Node-API callback and takes its arguments from shared memory, since a wrapper or a single
// argument would cost about as much as all the rest. One function serves all of a thread's annotations: Node reaches
// all callbacks through one indirect jump, which some processors mispredict each time that its target changes.
#include <cstddef>
#include <utility>

#include "binding/binding.h"
#include "core/annotator.h"
#include "core/per_thread.h"

namespace tracemark::binding {
namespace {

// src/annotate/mailbox.ts has the same numbers and layout.
enum class Call : uint32_t {
  kPush,
  kPushScope,
  kPushFunction,
  kPop,
  kPopWithDetails,
  kPromote,
  kStart,
  kEnd,
  kMark,
  kSet,
  kAdd
};

struct Mailbox {
  uint64_t owner;
  double last_owner;
  uint32_t site;
  uint32_t unheard;
  uint32_t slot;
  Call call;
  DetailsWithTail message;

  Annotator::Owner Owner() const { return {owner, unheard}; }
  double& number() { return message.details.payload.number; }

  const Details* ReadDetails() {
    Details& details = message.details;
    if (details.fields == 0) return nullptr;
    if (!(details.fields & Details::kComplete)) details = {details.fields, 0, 0, 0, 0, 0, 0, 0, details.payload};
    return &details;
  }
  Event ReadEvent() { return Event::Of(SiteById(site), ReadDetails()); }
};
static_assert(sizeof(Details) == 40);

// While it is 1, JavaScript may add to a counter that nobody hears without an atomic operation.
std::atomic<uint32_t> thread_count;

// In a shared library a thread-local costs a function call. So each thread has a seat here, with a callback of its
// own. One that finds no seat takes no fast path.
struct Seat {
  std::atomic<bool> taken;
  Mailbox* mailbox;
  Annotator* annotator;
};
constexpr size_t kSeats = 256;
Seat seats[kSeats];

// A thread that runs JavaScript.
struct alignas(kCacheLines) Caller {
  Mailbox mailbox{};
  Annotator& annotator = Annotator::Current();
  size_t seat = ticks_are_cycles ? 0 : kSeats;

  Caller() {
    ++thread_count;
    while (seat < kSeats && seats[seat].taken.exchange(true)) ++seat;
    if (seat == kSeats) return;
    seats[seat].mailbox = &mailbox;
    seats[seat].annotator = &annotator;
  }
  ~Caller() {
    if (seat < kSeats) seats[seat].taken = false;
  }
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
};

Problem Perform(Mailbox& box, Annotator& annotator) {
  // These alternate, and a switch's one indirect jump would be mispredicted.
  if (box.call == Call::kPop) return annotator.Pop(box.owner, nullptr, box.unheard);
  if (box.call < Call::kPop) {
    const Problem problem = annotator.Push(box.ReadEvent(), box.Owner(), box.call == Call::kPushFunction);
    // A scope that is too deep is no drop, since the caller starts an overlapping range instead.
    if (problem == Problem::kTooDeep && box.call != Call::kPushScope) CountDrop(SiteById(box.site).category);
    return problem;
  }
  switch (box.call) {
    case Call::kPopWithDetails:
      return annotator.Pop(box.owner, box.ReadDetails(), box.unheard);
    case Call::kPromote:
      return annotator.Promote(box.owner, box.slot);
    case Call::kStart:
      return annotator.Start(box.ReadEvent(), box.slot);
    case Call::kEnd:
      annotator.End(box.slot, box.ReadDetails());
      break;
    case Call::kMark:
      annotator.Mark(box.ReadEvent());
      break;
    case Call::kSet:
      annotator.Set(SiteById(box.site), box.number());
      break;
    case Call::kAdd:
      annotator.Add(SiteById(box.site), box.number());
      break;
    default:
      break;
  }
  return Problem::kNone;
}

// Kept apart, so that the fast paths need no stack frame.
[[gnu::noinline]] napi_value PerformInFull(napi_env env, Mailbox& box, Annotator& annotator) {
  const Problem problem = Perform(box, annotator);
  napi_value result = nullptr;
  if (problem != Problem::kNone) napi_create_uint32(env, static_cast<uint32_t>(problem), &result);
  return result;
}

bool TryFastPath(Mailbox& box, Annotator& annotator) {
  if (box.call == Call::kPop) return annotator.TryPop(box.owner, box.unheard);
  if (box.call > Call::kPushScope) return box.call == Call::kSet && annotator.TrySet(SiteById(box.site), box.number());
  const uint32_t fields = box.message.details.fields;
  if (fields == 0) return annotator.TryPush(SiteById(box.site), box.Owner(), nullptr);
  return fields == Details::kNumberPayload && std::isfinite(box.number()) &&
         annotator.TryPush(SiteById(box.site), box.Owner(), &box.number());
}

[[gnu::noinline]] napi_value Annotate(napi_env env, Mailbox& box, Annotator& annotator) {
  return TryFastPath(box, annotator) ? nullptr : PerformInFull(env, box, annotator);
}

// These return undefined, or the number of a problem.
template <size_t kSeat>
napi_value AnnotateFromSeat(napi_env env, napi_callback_info) {
  return Annotate(env, *seats[kSeat].mailbox, *seats[kSeat].annotator);
}
napi_value AnnotateWithoutSeat(napi_env env, napi_callback_info) {
  auto& caller = PerThread<Caller>();
  return PerformInFull(env, caller.mailbox, caller.annotator);
}

template <size_t... kSeat>
napi_callback CallbackFor(size_t seat, std::index_sequence<kSeat...>) {
  static constexpr napi_callback kCallbacks[] = {AnnotateFromSeat<kSeat>..., AnnotateWithoutSeat};
  return kCallbacks[seat];
}

}  // namespace

void ExportAnnotations(Napi::Object exports) {
  Napi::Env env = exports.Env();
  auto& caller = PerThread<Caller>();
  napi_value annotate = nullptr;
  napi_create_function(env, "annotate", NAPI_AUTO_LENGTH, CallbackFor(caller.seat, std::make_index_sequence<kSeats>()),
                       nullptr, &annotate);
  exports["annotate"] = annotate;

  exports["mailbox"] = Napi::ArrayBuffer::New(env, &caller.mailbox, sizeof caller.mailbox);
  exports["listeners"] = Napi::ArrayBuffer::New(env, category_listeners, sizeof category_listeners);
  exports["counterValues"] = Napi::ArrayBuffer::New(env, counter_values, sizeof counter_values);
  exports["threadCount"] = Napi::ArrayBuffer::New(env, &thread_count, sizeof thread_count);

  env.AddCleanupHook([] { Annotator::Current().CloseRangesInTools(); });
}

}  // namespace tracemark::binding
