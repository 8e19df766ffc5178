// Small helpers over POSIX calls.
#pragma once

#include <csignal>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <string>
#include <utility>

namespace tracemark {

constexpr uint64_t kNanosPerMicro = 1'000;
constexpr uint64_t kNanosPerMilli = 1'000'000;
constexpr uint64_t kNanosPerSecond = 1'000'000'000;

inline uint64_t ToNanos(timespec time) { return time.tv_sec * kNanosPerSecond + time.tv_nsec; }

inline uint64_t ReadClock(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return ToNanos(now);
}

// For less than a second. Safe in a signal handler.
void Nap(uint64_t nanos);

// Empty where unset.
std::string Environment(const char* name);

std::string ErrorText(int error);

// Keeps every signal that can wait away from this thread while in scope.
class SignalsBlocked {
 public:
  SignalsBlocked();
  ~SignalsBlocked();
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;

 private:
  sigset_t previous_{};
};

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

ptrdiff_t ReceiveWithFlags(int socket, void* data, size_t size, int& descriptor, int flags);

// Looks up `name` and stores it as the function type of `into`.
void* FindSymbol(void* library, const char* name);
template <typename Function>
bool FindSymbol(void* library, const char* name, Function& into) {
  into = reinterpret_cast<Function>(FindSymbol(library, name));
  return into != nullptr;
}

// The file that holds `symbol`.
std::string LibraryOf(const void* symbol);

}  // namespace tracemark
