// Annotates as a native library does, through the real libroctx64.
#include <roctracer/roctx.h>

#include <thread>

namespace {

void Annotate() {
  roctxRangePushA("solve");
  roctxMarkA("reached");
  const roctx_range_id_t copy = roctxRangeStartA("copy");
  std::thread([copy] {
    roctxRangePushA("on pool");
    roctxRangeStop(copy);
    roctxRangePop();
  }).join();
  roctxRangePop();
  roctxRangePop();
}

}  // namespace

#include "entry.h"
