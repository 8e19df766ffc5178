// The hot call. It is a raw Node-API callback and takes its arguments from shared memory, since a wrapper or a single
// argument would cost about as much as all the rest. One function serves every annotation: Node reaches all callbacks
// through one indirect jump, which some processors mispredict each time that its target changes.
#include <cstddef>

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

struct alignas(kCacheLines) Mailbox {
  uint64_t owner;
  double last_owner;
  uint32_t site;
  uint32_t unheard;
  uint32_t slot;
  Call call;
  DetailsWithTail message;
  Annotator& annotator = Annotator::Current();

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
constexpr size_t kMailboxBytes = 32 + sizeof(DetailsWithTail);

thread_local Mailbox* mailbox;
// While it is 1, JavaScript may add to a counter that nobody hears without an atomic operation.
std::atomic<uint32_t> thread_count;

Problem Perform(Mailbox& box) {
  Annotator& annotator = box.annotator;
  switch (box.call) {
    case Call::kPush:
    case Call::kPushFunction: {
      const Problem problem = annotator.Push(box.ReadEvent(), box.Owner(), box.call == Call::kPushFunction);
      if (problem == Problem::kTooDeep) CountDrop(SiteById(box.site).category);
      return problem;
    }
    case Call::kPushScope:
      // One that is too deep is no drop, since the caller starts an overlapping range instead.
      return annotator.Push(box.ReadEvent(), box.Owner(), false);
    case Call::kPop:
      return annotator.Pop(box.owner, nullptr, box.unheard);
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
  }
  return Problem::kNone;
}

// Kept apart, so that the fast paths need no stack frame.
[[gnu::noinline]] napi_value PerformInFull(napi_env env, Mailbox& box) {
  const Problem problem = Perform(box);
  napi_value result = nullptr;
  if (problem != Problem::kNone) napi_create_uint32(env, static_cast<uint32_t>(problem), &result);
  return result;
}

bool TryFastPath(Mailbox& box) {
  if (box.call == Call::kPop) return box.annotator.TryPop(box.owner, box.unheard);
  if (box.call == Call::kSet) return box.annotator.TrySet(SiteById(box.site), box.number());
  if (box.call > Call::kPushScope) return false;
  const uint32_t fields = box.message.details.fields;
  if (fields == 0) return box.annotator.TryPush(SiteById(box.site), box.Owner(), nullptr);
  return fields == Details::kNumberPayload && std::isfinite(box.number()) &&
         box.annotator.TryPush(SiteById(box.site), box.Owner(), &box.number());
}

// Returns undefined, or the number of a problem.
napi_value Annotate(napi_env env, napi_callback_info) {
  Mailbox& box = *mailbox;
  return TryFastPath(box) ? nullptr : PerformInFull(env, box);
}

}  // namespace

void ExportAnnotations(Napi::Object exports) {
  Napi::Env env = exports.Env();
  if (!mailbox) {
    mailbox = &PerThread<Mailbox>();
    ++thread_count;
  }
  napi_value annotate = nullptr;
  napi_create_function(env, "annotate", NAPI_AUTO_LENGTH, Annotate, nullptr, &annotate);
  exports["annotate"] = annotate;

  exports["mailbox"] = Napi::ArrayBuffer::New(env, mailbox, kMailboxBytes);
  exports["listeners"] = Napi::ArrayBuffer::New(env, category_listeners, sizeof category_listeners);
  exports["counterValues"] = Napi::ArrayBuffer::New(env, counter_values, sizeof counter_values);
  exports["threadCount"] = Napi::ArrayBuffer::New(env, &thread_count, sizeof thread_count);

  env.AddCleanupHook([] { Annotator::Current().CloseRangesInTools(); });
}

}  // namespace tracemark::binding
