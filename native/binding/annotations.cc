// The hot calls. They are raw Node-API callbacks and take their arguments from shared memory, since a wrapper or a
// single argument would cost about as much as all the rest.
#include <cstddef>

#include "binding/binding.h"
#include "core/annotator.h"
#include "core/per_thread.h"

namespace tracemark::binding {
namespace {

// src/annotate/mailbox.ts has the same layout.
struct Mailbox {
  uint64_t owner;
  double last_owner;
  uint32_t site;
  uint32_t unheard;
  uint32_t slot;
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

// While it is 1, JavaScript may add to a counter that nobody hears without an atomic operation.
std::atomic<uint32_t> thread_count;

Problem PushOrDrop(Mailbox& box, bool undecided) {
  const Problem problem = box.annotator.Push(box.ReadEvent(), box.Owner(), undecided);
  if (problem == Problem::kTooDeep) CountDrop(SiteById(box.site).category);
  return problem;
}

inline bool TryPush(Mailbox& box) {
  const uint32_t fields = box.message.details.fields;
  if (fields == 0) return box.annotator.TryPush(SiteById(box.site), box.Owner(), nullptr);
  return fields == Details::kNumberPayload && std::isfinite(box.number()) &&
         box.annotator.TryPush(SiteById(box.site), box.Owner(), &box.number());
}

Problem Push(Mailbox& box) { return TryPush(box) ? Problem::kNone : PushOrDrop(box, false); }

Problem PushFunction(Mailbox& box) { return PushOrDrop(box, true); }

// A scope that is too deep is not dropped, since the caller starts an overlapping range instead.
Problem PushScope(Mailbox& box) {
  return TryPush(box) ? Problem::kNone : box.annotator.Push(box.ReadEvent(), box.Owner(), false);
}

Problem PopWithDetails(Mailbox& box) {
  Annotator::Owner owner = box.Owner();
  const Problem problem = box.annotator.Pop(owner, box.ReadDetails());
  box.unheard = owner.unheard;
  return problem;
}

Problem Pop(Mailbox& box) {
  if (box.annotator.TryPop(box.owner, box.unheard)) return Problem::kNone;
  box.message.details.fields = 0;
  return PopWithDetails(box);
}

Problem Promote(Mailbox& box) { return box.annotator.Promote(box.Owner(), box.slot); }

Problem Start(Mailbox& box) { return box.annotator.Start(box.ReadEvent(), box.slot); }

Problem End(Mailbox& box) {
  box.annotator.End(box.slot, box.ReadDetails());
  return Problem::kNone;
}

Problem Mark(Mailbox& box) {
  box.annotator.Mark(box.ReadEvent());
  return Problem::kNone;
}

Problem Set(Mailbox& box) {
  box.annotator.Set(SiteById(box.site), box.number());
  return Problem::kNone;
}

Problem Add(Mailbox& box) {
  box.annotator.Add(SiteById(box.site), box.number());
  return Problem::kNone;
}

// Returns undefined, or the number of a problem.
template <Problem (*Call)(Mailbox&)>
napi_value Callback(napi_env env, napi_callback_info info) {
  void* box = nullptr;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &box);
  const Problem problem = Call(*static_cast<Mailbox*>(box));
  napi_value result = nullptr;
  if (problem != Problem::kNone) napi_create_uint32(env, static_cast<uint32_t>(problem), &result);
  return result;
}

}  // namespace

void ExportAnnotations(Napi::Object exports) {
  Napi::Env env = exports.Env();
  auto& box = PerThread<Mailbox>();
  if (box.last_owner == 0) {
    box.last_owner = 1;
    ++thread_count;
  }

  const std::pair<const char*, napi_callback> calls[] = {
      {"push", Callback<Push>},
      {"pushFunction", Callback<PushFunction>},
      {"pushScope", Callback<PushScope>},
      {"pop", Callback<Pop>},
      {"popWithDetails", Callback<PopWithDetails>},
      {"promote", Callback<Promote>},
      {"start", Callback<Start>},
      {"end", Callback<End>},
      {"mark", Callback<Mark>},
      {"set", Callback<Set>},
      {"add", Callback<Add>},
  };
  for (const auto& [name, callback] : calls) {
    napi_value function = nullptr;
    napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, &box, &function);
    exports[name] = function;
  }

  exports["mailbox"] = Napi::ArrayBuffer::New(env, &box, kMailboxBytes);
  exports["listeners"] = Napi::ArrayBuffer::New(env, category_listeners, sizeof category_listeners);
  exports["counterValues"] = Napi::ArrayBuffer::New(env, counter_values, sizeof counter_values);
  exports["threadCount"] = Napi::ArrayBuffer::New(env, &thread_count, sizeof thread_count);

  env.AddCleanupHook([] { Annotator::Current().CloseRangesInTools(); });
}

}  // namespace tracemark::binding
