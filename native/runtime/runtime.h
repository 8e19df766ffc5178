// What the `runtime` option records without the event loop's help, which a simulation may never give.
#pragma once

#include <memory>

#include "core/categories.h"
#include "core/recorder.h"

namespace tracemark::runtime {

inline const Category& RuntimeCategory(const char* name) {
  return DeclareCategory(Origin::kRuntime, &DeclareCategory(Origin::kRuntime, nullptr, "node"), name);
}

// Samples the process's memory and CPU use while anyone listens. Create and destroy it with the recorder locked.
std::unique_ptr<Task> MakeProcessSampler();

// Starts or stops recording the calling thread's garbage collections and heap. Each may be called again.
// It does nothing where this build of Node hides the V8 functions that it takes.
void WatchHeap(bool on);
// The heap is otherwise sampled after collections.
void SampleHeapNow();

}  // namespace tracemark::runtime
