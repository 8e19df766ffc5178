// Node tells JavaScript of collections only when its event loop turns, and Node-API has no hook for them. So this
// looks up V8's own, by names that are the same from Node 20 to 26, and links against none.
#include <dlfcn.h>

#include "core/annotator.h"
#include "core/forever.h"
#include "runtime/runtime.h"

namespace tracemark::runtime {
namespace {

using Callback = void (*)(void* isolate, unsigned type, unsigned flags);

// v8::HeapStatistics, which has only ever grown at its end.
struct HeapStatistics {
  size_t total, executable, physical, available, used;
  size_t later_members[59];
};

template <typename Signature>
Signature* IsolateMethod(const std::string& mangled) {
  return reinterpret_cast<Signature*>(FindSymbol(RTLD_DEFAULT, ("_ZN2v87Isolate" + mangled).c_str()));
}

struct V8 {
  using Add = void(void* isolate, Callback, unsigned types);
  using Remove = void(void* isolate, Callback);
  using GetStatistics = void(void* isolate, HeapStatistics*);

  const std::string callback = "CallbackEPFvPS0_NS_6GCTypeENS_15GCCallbackFlagsEE";
  void* (*current_isolate)() = IsolateMethod<void*()>("10GetCurrentEv");
  Add* add_prologue = IsolateMethod<Add>("21AddGCPrologue" + callback + "S2_");
  Add* add_epilogue = IsolateMethod<Add>("21AddGCEpilogue" + callback + "S2_");
  Remove* remove_prologue = IsolateMethod<Remove>("24RemoveGCPrologue" + callback);
  Remove* remove_epilogue = IsolateMethod<Remove>("24RemoveGCEpilogue" + callback);
  GetStatistics* heap_statistics = IsolateMethod<GetStatistics>("17GetHeapStatisticsEPNS_14HeapStatisticsE");

  bool complete() const {
    return current_isolate && add_prologue && add_epilogue && remove_prologue && remove_epilogue && heap_statistics;
  }
};

// v8::GCType, a bit for each.
constexpr const char* kCollectionNames[] = {"GC: minor", "GC: minor", "GC: major", "GC: incremental",
                                            "GC: weak callbacks"};
constexpr unsigned kAllTypes = (1U << std::size(kCollectionNames)) - 1;
// Collections can come thousands of times a second.
constexpr uint64_t kSamplePeriod = 5 * kNanosPerMilli;

struct Watch {
  bool on;
  const Site* collections[std::size(kCollectionNames)];
  const Site* heap;
  uint32_t name_version;
  uint64_t next_sample;
};
thread_local Watch watch;

void SampleHeap(void* isolate) {
  if (Now() < watch.next_sample) return;
  watch.next_sample = Now() + kSamplePeriod;
  Annotator& annotator = Annotator::Current();
  // Named late, since a thread gets its name after it has imported the package.
  if (!watch.heap || watch.name_version != annotator.log().name_version()) {
    watch.name_version = annotator.log().name_version();
    watch.heap = &InternSite(RuntimeCategory("heap").id, Site::Kind::kCounter,
                             "heap used (" + annotator.log().name() + ")", 0, "bytes");
  }
  HeapStatistics statistics{};
  Forever<V8>().heap_statistics(isolate, &statistics);
  annotator.Set(*watch.heap, static_cast<double>(statistics.used));
}

void OnCollectionBegin(void*, unsigned type, unsigned) {
  const Site& site = *watch.collections[__builtin_ctz(type)];
  Annotator::Current().Push(Event::Of(site, nullptr), {Annotator::NativeOwner(&site), 0}, false);
}

void OnCollectionEnd(void* isolate, unsigned type, unsigned) {
  uint32_t unheard = 0;
  Annotator::Current().Pop(Annotator::NativeOwner(watch.collections[__builtin_ctz(type)]), nullptr, unheard);
  SampleHeap(isolate);
}

}  // namespace

void WatchHeap(bool on) {
  if (on == watch.on) return;
  const V8& v8 = Forever<V8>();
  if (!v8.complete()) return;
  void* isolate = v8.current_isolate();
  watch.on = on;
  if (on) {
    for (size_t type = 0; type < std::size(kCollectionNames); ++type) {
      watch.collections[type] = &InternSite(RuntimeCategory("gc").id, Site::Kind::kPrepared, kCollectionNames[type]);
    }
    v8.add_prologue(isolate, OnCollectionBegin, kAllTypes);
    v8.add_epilogue(isolate, OnCollectionEnd, kAllTypes);
  } else {
    v8.remove_prologue(isolate, OnCollectionBegin);
    v8.remove_epilogue(isolate, OnCollectionEnd);
  }
}

void SampleHeapNow() {
  watch.next_sample = 0;
  if (watch.on) SampleHeap(Forever<V8>().current_isolate());
}

}  // namespace tracemark::runtime
