#include "atrace/atrace.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cmath>

#include "core/forever.h"
#include "core/text.h"
#include "core/tool.h"
#include "platform/posix.h"

namespace tracemark::atrace {
namespace {

// Older kernels cut a write at about 1 KiB, which would take the field after the name with it.
constexpr size_t kMaxNameBytesInLine = 900;

// A bar would start a field, and a line break an event.
std::string SafeName(const Event& event) {
  std::string safe;
  for (const char byte : QualifiedName(event).substr(0, kMaxNameBytesInLine + 1)) {
    if (byte == '|') {
      safe += "¦";
    } else {
      safe += static_cast<unsigned char>(byte) < ' ' ? ' ' : byte;
    }
  }
  return Shortened(std::move(safe), kMaxNameBytesInLine);
}

class AtraceTool final : public Tool {
 public:
  // The write fails while the kernel is not tracing, and then the range's end is not sent either.
  bool Push(const Event& event) override { return Write('B', '|' + SafeName(event)); }
  void Pop(const Site&) override { Write('E', {}); }
  std::optional<uint64_t> Start(const Event& event) override {
    const uint64_t cookie = ++last_cookie_;
    return Write('S', event, static_cast<int64_t>(cookie)) ? std::optional(cookie) : std::nullopt;
  }
  void End(const Event& event, uint64_t cookie) override { Write('F', event, static_cast<int64_t>(cookie)); }
  void Mark(const Event& event) override { Write('I', '|' + SafeName(event)); }
  void Sample(const Site& counter, double value) override {
    // The format has 64-bit integers only.
    constexpr double kLargest = 0x1.fffffffffffffp62;
    Write('C', Event::Of(counter, nullptr), std::llround(std::clamp(value, -kLargest, kLargest)));
  }
  // The kernel knows threads by their system names.
  void NameThread(const std::string&) override {}

  Descriptor marker;

 private:
  bool Write(char phase, const std::string& fields) const {
    const std::string line = phase + pid_field_ + fields + '\n';
    return write(marker.get(), line.data(), line.size()) > 0;
  }
  bool Write(char phase, const Event& event, int64_t number) const {
    return Write(phase, '|' + SafeName(event) + '|' + std::to_string(number));
  }

  const std::string pid_field_ = '|' + std::to_string(getpid());
  std::atomic<uint64_t> last_cookie_{0};
};

}  // namespace

Status Attach() {
  std::string path = Environment("TRACEMARK_ATRACE");
  if (path.empty() || path == "0") return {false, "Set TRACEMARK_ATRACE=1 to write to the kernel's trace_marker."};
  if (path == "1") {
    constexpr const char* kOldPlace = "/sys/kernel/debug/tracing/trace_marker";
    path = "/sys/kernel/tracing/trace_marker";
    if (access(path.c_str(), F_OK) != 0 && access(kOldPlace, F_OK) == 0) path = kOldPlace;
  }
  auto& tool = Forever<AtraceTool>();
  tool.marker = Descriptor(open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK));
  if (!tool.marker) {
    return {false, "Cannot open " + path + ": " + ErrorText(errno) + ". Mount tracefs, and get write access to it."};
  }
  AttachTool(tool);
  return {true, "Writing to " + path + "."};
}

}  // namespace tracemark::atrace
