// Everything that differs between operating systems and processors. The rest of the addon is plain POSIX.
#pragma once

#include <sys/stat.h>

#include <cstddef>
#include <cstdint>
#include <ctime>
#include <string>
#include <vector>

namespace tracemark::platform {

#if defined(__APPLE__)
// Both go on during sleep there, and the second is what process.hrtime reads.
constexpr clockid_t kTraceClock = CLOCK_MONOTONIC_RAW;
constexpr clockid_t kHrtimeClock = CLOCK_MONOTONIC_RAW;
#else
constexpr clockid_t kTraceClock = CLOCK_BOOTTIME;
constexpr clockid_t kHrtimeClock = CLOCK_MONOTONIC;
#endif

inline uint64_t CycleCounter() {
#if defined(__x86_64__)
  return __builtin_ia32_rdtsc();
#elif defined(__aarch64__)
  uint64_t ticks;
  asm volatile("mrs %0, cntvct_el0" : "=r"(ticks));
  return ticks;
#else
  return 0;
#endif
}

inline void PrefetchForWriting(const void* address) {
#if defined(__x86_64__)
  // The builtin gives this instruction only under a flag. Processors that lack it ignore it.
  asm("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
#endif
}

// Whether CycleCounter() runs at one rate and agrees between cores.
bool HasSteadyCycleCounter();

// The kernel's id, which is what profilers show.
uint32_t ThreadId();

uint64_t ResidentBytes();

// In wall-clock nanoseconds.
uint64_t ModifiedAt(const struct stat& file);

// The paths of the loaded shared libraries, oldest first.
std::vector<std::string> LoadedLibraries();

// When the oldest ancestor (or this process) that was started with `NAME=value` began, in wall-clock nanoseconds.
// Zero where none was, or where the system does not tell.
uint64_t StartOfOldestProcessWith(const std::string& variable);

// These descriptors never block and are closed on exec. They are -1, with errno set, on failure.
bool OpenPipe(int (&ends)[2]);
int OpenUnixSocket();

// Like send and recv, but raising no SIGPIPE and taking at most one passed descriptor.
ptrdiff_t Send(int socket, const void* data, size_t size);
ptrdiff_t Receive(int socket, void* data, size_t size, int& descriptor);

}  // namespace tracemark::platform
