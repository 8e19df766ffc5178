#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/categories.h"
#include "core/event.h"

namespace tracemark {

// A backend that takes its own timestamps, and so is called on the annotating thread.
// It hears the end of exactly those ranges whose begin it accepted, and pops in the reverse order of pushes.
class Tool {
 public:
  virtual ~Tool() = default;

  virtual bool Push(const Event& event) = 0;
  virtual void Pop(const Site& site) = 0;
  virtual std::optional<uint64_t> Start(const Event& event) = 0;
  virtual void End(const Event& event, uint64_t id) = 0;
  virtual void Mark(const Event& event) = 0;
  virtual void Sample(const Site& counter, double value) = 0;
  virtual void NameThread(const std::string& name) = 0;
};

// Tools are attached before the first annotation, and stay.
void AttachTool(Tool& tool);

namespace detail {
inline Tool* tools[kMaxTools];
}

// Calls `visit(tool, index)` for each tool among `listeners`.
template <typename Visit>
void ForEachTool(uint8_t listeners, Visit visit) {
  for (int index = 0; index < kMaxTools; ++index) {
    if ((listeners >> index & 1) && detail::tools[index]) visit(*detail::tools[index], index);
  }
}

// `sim.physics:name`, for the tools that take nothing but text.
std::string QualifiedName(const Event& event);

}  // namespace tracemark
