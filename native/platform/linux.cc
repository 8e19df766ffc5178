#if defined(__linux__)

#include <fcntl.h>
#include <link.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include "platform/platform.h"
#include "platform/posix.h"

namespace tracemark::platform {
namespace {

std::string ReadFile(const std::string& path) {
  std::string text;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  char piece[4096];
  for (ssize_t size = 0; (size = read(file.get(), piece, sizeof piece)) > 0;) text.append(piece, size);
  return text;
}

// The number at `index` in a list separated by spaces.
uint64_t NumberAt(const std::string& list, int index, size_t from = 0) {
  for (; index > 0 && from != std::string::npos; --index) from = list.find(' ', from + 1);
  return from < list.size() ? strtoull(list.c_str() + from, nullptr, 10) : 0;
}

}  // namespace

bool HasSteadyCycleCounter() {
#if defined(__x86_64__)
  constexpr unsigned kPowerLeaf = 0x80000007;
  constexpr unsigned kInvariantBit = 1U << 8;
  unsigned unused = 0;
  unsigned features = 0;
  if (!__get_cpuid(kPowerLeaf, &unused, &unused, &unused, &features) || !(features & kInvariantBit)) return false;
  // The kernel falls back to these when it finds that the cores' counters disagree.
  const std::string source = ReadFile("/sys/devices/system/clocksource/clocksource0/current_clocksource");
  return source != "hpet\n" && source != "acpi_pm\n";
#elif defined(__aarch64__)
  return true;
#else
  return false;
#endif
}

uint32_t ThreadId() { return static_cast<uint32_t>(syscall(SYS_gettid)); }

uint64_t ResidentBytes() { return NumberAt(ReadFile("/proc/self/statm"), 1) * sysconf(_SC_PAGESIZE); }

uint64_t ModifiedAt(const struct stat& file) { return ToNanos(file.st_mtim); }

std::vector<std::string> LoadedLibraries() {
  std::vector<std::string> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, size_t, void* list) {
        if (library->dlpi_name) static_cast<std::vector<std::string>*>(list)->emplace_back(library->dlpi_name);
        return 0;
      },
      &paths);
  return paths;
}

uint64_t StartOfOldestProcessWith(const std::string& variable) {
  // Positions in /proc/PID/stat, counted from the bracket that ends the name.
  constexpr int kParentField = 2;
  constexpr int kStartField = 20;
  uint64_t start_ticks = 0;
  for (uint64_t pid = getpid(); pid != 0;) {
    const std::string folder = "/proc/" + std::to_string(pid);
    if (('\0' + ReadFile(folder + "/environ")).find('\0' + variable + '\0') == std::string::npos) break;
    const std::string stat = ReadFile(folder + "/stat");
    start_ticks = NumberAt(stat, kStartField, stat.rfind(')'));
    pid = NumberAt(stat, kParentField, stat.rfind(')'));
  }
  if (start_ticks == 0) return 0;
  // Rounded up, so that what ended just before the start is never taken for later.
  const uint64_t since_boot = (start_ticks + 1) * (kNanosPerSecond / sysconf(_SC_CLK_TCK));
  return ReadClock(CLOCK_REALTIME) - ReadClock(CLOCK_BOOTTIME) + since_boot;
}

bool OpenPipe(int (&ends)[2]) { return pipe2(ends, O_CLOEXEC | O_NONBLOCK) == 0; }

int OpenUnixSocket() { return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0); }

ptrdiff_t Send(int socket, const void* data, size_t size) { return send(socket, data, size, MSG_NOSIGNAL); }

ptrdiff_t Receive(int socket, void* data, size_t size, int& descriptor) {
  return ReceiveWithFlags(socket, data, size, descriptor, MSG_CMSG_CLOEXEC);
}

}  // namespace tracemark::platform

#endif
