#include "core/tool.h"

namespace tracemark {

void AttachTool(Tool& tool) {
  static int count = 0;
  detail::tools[count++] = &tool;
  SetToolListeners((1 << count) - 1);
}

std::string QualifiedName(const Event& event) {
  return std::string(CategoryById(event.site.category).name).append(":").append(event.name);
}

}  // namespace tracemark
