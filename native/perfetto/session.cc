#include "perfetto/session.h"

#include <algorithm>

namespace tracemark::perfetto {

bool SessionOptions::Takes(Origin origin) const {
  return origin == Origin::kProgram || std::find(origins.begin(), origins.end(), origin) != origins.end();
}

bool SessionOptions::Wants(const Category& category) const {
  if (!Takes(category.origin)) return false;
  const Filter& governing = filter ? *filter : DefaultFilter();
  return category.origin == Origin::kRuntime ? governing.Tolerates(category) : governing.Allows(category);
}

}  // namespace tracemark::perfetto
