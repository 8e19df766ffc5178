#if defined(__APPLE__)

#include <fcntl.h>
#include <mach-o/dyld.h>
#include <mach/mach.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

#include "platform/platform.h"
#include "platform/posix.h"

namespace tracemark::platform {
namespace {

int Prepared(int descriptor) {
  if (descriptor < 0) return descriptor;
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  fcntl(descriptor, F_SETFL, O_NONBLOCK);
  return descriptor;
}

}  // namespace

// The counter restarts after sleep on some Macs, and the system clock is quick there.
bool HasSteadyCycleCounter() { return false; }

uint32_t ThreadId() {
  uint64_t id = 0;
  pthread_threadid_np(nullptr, &id);
  return static_cast<uint32_t>(id);
}

uint64_t ResidentBytes() {
  mach_task_basic_info_data_t info{};
  mach_msg_type_number_t count = MACH_TASK_BASIC_INFO_COUNT;
  task_info(mach_task_self(), MACH_TASK_BASIC_INFO, reinterpret_cast<task_info_t>(&info), &count);
  return info.resident_size;
}

uint64_t ModifiedAt(const struct stat& file) { return ToNanos(file.st_mtimespec); }

std::vector<std::string> LoadedLibraries() {
  std::vector<std::string> paths;
  for (uint32_t index = 0; const char* path = _dyld_get_image_name(index); ++index) paths.emplace_back(path);
  return paths;
}

uint64_t StartOfOldestProcessWith(const std::string&) { return 0; }

bool OpenPipe(int (&ends)[2]) { return pipe(ends) == 0 && Prepared(ends[0]) >= 0 && Prepared(ends[1]) >= 0; }

int OpenUnixSocket() {
  const int descriptor = Prepared(socket(AF_UNIX, SOCK_STREAM, 0));
  const int on = 1;
  if (descriptor >= 0) setsockopt(descriptor, SOL_SOCKET, SO_NOSIGPIPE, &on, sizeof on);
  return descriptor;
}

ptrdiff_t Send(int socket, const void* data, size_t size) { return send(socket, data, size, 0); }

ptrdiff_t Receive(int socket, void* data, size_t size, int& descriptor) {
  const ptrdiff_t received = ReceiveWithFlags(socket, data, size, descriptor, 0);
  if (descriptor >= 0) fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return received;
}

}  // namespace tracemark::platform

#endif
