// The set-up calls, which turn names into ids.
#include "binding/binding.h"
#include "core/annotator.h"
#include "core/recorder.h"
#include "core/sites.h"
#include "core/tool.h"

namespace tracemark::binding {
namespace {

// A complement tells JavaScript that there was no room, and what stands in.
Napi::Value IdOrStandIn(Napi::Env env, uint32_t id, bool stands_in) {
  return Napi::Number::New(env, static_cast<int32_t>(stands_in ? ~id : id));
}

Napi::Value DeclareCategoryCall(const Napi::CallbackInfo& info) {
  const Category* parent = info[1].IsUndefined() ? nullptr : &CategoryById(ToId(info[1]));
  const auto origin = static_cast<Origin>(ToId(info[0]));
  const std::string name = ToText(info[2]);
  const std::vector<std::string> tags = ToList(info[4], ToText);
  const Category& category = DeclareCategory(origin, parent, name, ToText(info[3]));
  if (!IsOverflow(category) && LacksAnyOf(category, tags)) {
    // A tag may turn the category off, and what is queued was annotated before that.
    if (ListenersOf(category.id) & kQueueListens) Recorder().Drain();
    DeclareCategory(origin, parent, name, {}, tags);
  }
  return IdOrStandIn(info.Env(), category.id, IsOverflow(category));
}

Napi::Value InternSiteCall(const Napi::CallbackInfo& info) {
  const Site& site = InternSite(ToId(info[0]), static_cast<Site::Kind>(ToId(info[1])), ToText(info[2]), ToId(info[3]),
                                ToText(info[4]));
  return IdOrStandIn(info.Env(), site.id, site.kind == Site::Kind::kAnonymous);
}

Napi::Value InternTrackCall(const Napi::CallbackInfo& info) {
  const uint32_t parent = ToId(info[1]);
  const Track* track = InternTrack({0, &CategoryById(ToId(info[0])).domain(), parent ? &TrackById(parent) : nullptr,
                                    ToText(info[2]), info[3].As<Napi::Number>(), ToText(info[4])},
                                   ToFlag(info[5]));
  return Napi::Number::New(info.Env(), track ? track->id : 0);
}

void SetFilter(const Napi::CallbackInfo& info) {
  Filter filter = ToFilter(info[0]);
  Recorder recorder;
  // What is queued was annotated under the old filter.
  recorder.Drain();
  SetDefaultFilter(std::move(filter));
}

void SetThreadName(const Napi::CallbackInfo& info) {
  const std::string name = ToText(info[0]);
  Annotator::Current().log().SetName(name);
  ForEachTool(kToolListeners, [&](Tool& tool, int) { tool.NameThread(name); });
}

// Another copy of the package may come after the user has named the thread.
void SuggestThreadName(const Napi::CallbackInfo& info) {
  ThreadLog& log = Annotator::Current().log();
  if (log.name_version() == 0) log.SetName(ToText(info[0]));
}

}  // namespace

Filter ToFilter(Napi::Value entries) {
  return Filter(ToList(entries, [](Napi::Value value) {
    const auto entry = value.As<Napi::Object>();
    return FilterEntry{static_cast<FilterEntry::Kind>(ToId(entry["kind"])), ToFlag(entry["includes"]),
                       ToText(entry["text"])};
  }));
}

void ExportDeclarations(Napi::Object exports) {
  Export(exports, "declareCategory", DeclareCategoryCall);
  Export(exports, "internSite", InternSiteCall);
  Export(exports, "internTrack", InternTrackCall);
  Export(exports, "setFilter", SetFilter);
  Export(exports, "setThreadName", SetThreadName);
  Export(exports, "suggestThreadName", SuggestThreadName);
}

}  // namespace tracemark::binding
