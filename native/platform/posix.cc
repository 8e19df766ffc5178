#include "platform/posix.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <system_error>

namespace tracemark {

void Nap(uint64_t nanos) {
  const timespec length{0, static_cast<long>(nanos)};
  nanosleep(&length, nullptr);
}

std::string Environment(const char* name) {
  const char* value = getenv(name);
  return value ? value : "";
}

std::string ErrorText(int error) { return std::generic_category().message(error); }

SignalsBlocked::SignalsBlocked() {
  sigset_t blocked;
  sigfillset(&blocked);
  // A fault that is blocked kills at once, without the host's handler.
  for (const int fault : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP}) sigdelset(&blocked, fault);
  pthread_sigmask(SIG_BLOCK, &blocked, &previous_);
}

SignalsBlocked::~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

ptrdiff_t ReceiveWithFlags(int socket, void* data, size_t size, int& descriptor, int flags) {
  iovec into{data, size};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))];
  msghdr message{};
  message.msg_iov = &into;
  message.msg_iovlen = 1;
  message.msg_control = control;
  // Room for exactly one: the kernel closes any others.
  message.msg_controllen = CMSG_LEN(sizeof(int));
  descriptor = -1;
  const ssize_t received = recvmsg(socket, &message, flags);
  const cmsghdr* header = received > 0 ? CMSG_FIRSTHDR(&message) : nullptr;
  if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_RIGHTS &&
      header->cmsg_len >= CMSG_LEN(sizeof(int))) {
    memcpy(&descriptor, CMSG_DATA(header), sizeof descriptor);
  }
  return received;
}

void* FindSymbol(void* library, const char* name) { return dlsym(library, name); }

std::string LibraryOf(const void* symbol) {
  Dl_info info{};
  return dladdr(symbol, &info) && info.dli_fname ? info.dli_fname : "";
}

}  // namespace tracemark
