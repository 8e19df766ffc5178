#include "core/wakeup.h"

#include <unistd.h>

#include <atomic>
#include <cerrno>

#include "core/status.h"
#include "platform/platform.h"
#include "platform/posix.h"

namespace tracemark {
namespace {

int read_end = -1;
std::atomic<int> write_end{-1};
// Spares the system call while a wakeup is under way.
std::atomic<bool> pending{false};

}  // namespace

void PrepareWakeups() {
  if (write_end >= 0) return;
  int ends[2];
  if (!platform::OpenPipe(ends)) throw Failure("ERR_TRACEMARK_SYSTEM", "Cannot start recording: " + ErrorText(errno));
  read_end = ends[0];
  write_end = ends[1];
}

void WakeRecorder() {
  if (write_end < 0 || pending.exchange(true)) return;
  if (write(write_end, "", 1) != 1) pending = false;
}

void SleepUntilWoken(pollfd also, int timeout_millis) {
  pollfd waits[] = {{read_end, POLLIN, 0}, also};
  poll(waits, 2, timeout_millis);
  char byte = 0;
  if (waits[0].revents && read(read_end, &byte, 1) == 1) pending = false;
}

}  // namespace tracemark
