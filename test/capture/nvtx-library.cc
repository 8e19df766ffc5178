// Annotates as a native library does, through NVIDIA's C and C++ headers. It is built as an addon and as a program.
#include <unistd.h>

#include <nvtx3/nvtx3.hpp>
#include <thread>

namespace {

struct Solver {
  static constexpr const char* name = "solver";
};

void Annotate() {
  static const nvtx3::named_category_in<Solver> kernels{3, "kernels"};
  static const nvtx3::registered_string_in<Solver> solve{"solve"};
  const nvtx3::scoped_range_in<Solver> outer{solve, kernels, nvtx3::payload{7}};
  nvtxRangePushA("plain \xff");
  nvtxMarkW(L"широкий 🚀");
  nvtxRangePop();
  nvtxRangePop();
  const nvtx3::range_handle copy = nvtx3::start_range_in<Solver>("copy", nvtx3::category{9}, nvtx3::payload{0.5});
  std::thread([copy] {
    nvtxNameOsThreadA(gettid(), "pool");
    const nvtx3::scoped_range_in<Solver> range{"on pool"};
    nvtx3::end_range_in<Solver>(copy);
  }).join();
}

}  // namespace

#include "entry.h"
