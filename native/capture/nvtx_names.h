#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <shared_mutex>
#include <string>

#include "capture/foreign_events.h"
#include "nvtx/abi.h"

namespace tracemark::capture {

// What the handles and category numbers of NVTX clients stand for. Where a tool is attached the handles are the
// tool's, since the calls that we do not intercept go straight to it. Elsewhere they are addresses of ours.
class NvtxNames {
 public:
  nvtx::Domain AddDomain(const std::string& name, std::optional<nvtx::Domain> handle);
  nvtx::RegisteredString AddString(nvtx::Domain domain, std::string text, std::optional<nvtx::RegisteredString> handle);
  void NameCategory(nvtx::Domain domain, uint32_t number, const std::string& name);

  const Category& DomainOf(nvtx::Domain domain);
  // Nothing where nobody listens.
  std::optional<ForeignEvent> Read(nvtx::Domain domain, const nvtx::Attributes* attributes);

 private:
  const Category& CategoryOf(nvtx::Domain domain, uint32_t number);
  std::string MessageOf(nvtx::Domain domain, const nvtx::Attributes& attributes);

  std::shared_mutex mutex_;
  // A domain's own entry has the number zero.
  std::map<std::pair<nvtx::Domain, uint32_t>, const Category*> categories_;
  std::set<std::string> texts_;
  size_t text_bytes_ = 0;
  std::map<std::pair<nvtx::Domain, nvtx::RegisteredString>, const std::string*> strings_;
};

}  // namespace tracemark::capture
