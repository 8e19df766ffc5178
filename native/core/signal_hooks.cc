#include "core/signal_hooks.h"

#include <dlfcn.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <mutex>

#include "core/forever.h"
#include "core/recorder.h"

namespace tracemark {
namespace {

constexpr int kRequests[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR2, SIGXCPU};
constexpr int kCrashes[] = {SIGABRT, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP};
constexpr uint64_t kPatience = 5 * kNanosPerSecond;
constexpr uint64_t kPatienceOfInterrupted = 250 * kNanosPerMilli;

struct Hook {
  // Stays set where someone else's handler has gone on top of ours, since that one may call ours.
  bool installed;
  bool is_request;
  struct sigaction previous;
  // The last handler that was found to be Node's, for the program's listeners.
  void (*listeners)(int);
  // When to give up saving, or zero while no signal is under way.
  std::atomic<uint64_t> deadline;
  // Set while the signal takes its course, during which the default action must stay.
  std::atomic<bool> taking_course;
};

Hook hooks[NSIG];
// v8::TryHandleWebAssemblyTrapPosix. An out-of-bounds access in WebAssembly is a fault, but no crash.
bool (*try_handle_wasm_trap)(int, siginfo_t*, void*) = nullptr;

// Apart from the recorder's lock, which a slow disk can hold for long.
struct Users {
  std::mutex mutex;
  int count = 0;
};

struct sigaction CurrentAction(int signal) {
  struct sigaction action {};
  sigaction(signal, nullptr, &action);
  return action;
}

// Returns false where another thread is to take over.
bool Salvage(int signal) {
  Hook& hook = hooks[signal];
  if (!hook.is_request || hook.deadline == 0) {
    hook.deadline = Now() + kPatience;
    Recorder::AskForSalvage();
  }
  const bool saved = Recorder::AwaitSalvage(hook.is_request ? kPatienceOfInterrupted : kPatience);
  if (saved || !hook.is_request || Now() > hook.deadline) return true;
  // This thread may have been stopped inside malloc, with a lock that the recorder needs, and so may the next. While we
  // are in the handler the signal is blocked here, so sending it again hands it to another thread.
  kill(getpid(), signal);
  return false;
}

void OnSignal(int signal, siginfo_t* info, void* context) {
  const struct sigaction previous = hooks[signal].previous;
  const bool by_default = previous.sa_handler == SIG_DFL;
  if (!by_default && try_handle_wasm_trap && try_handle_wasm_trap(signal, info, context)) return;

  const int saved_errno = errno;
  const bool done = Salvage(signal);
  errno = saved_errno;
  if (!done) return;

  Hook& hook = hooks[signal];
  hook.taking_course = true;
  if (by_default || (previous.sa_flags & SA_RESETHAND)) std::signal(signal, SIG_DFL);
  if (by_default) {
    // It is blocked until we return.
    raise(signal);
  } else if (previous.sa_flags & SA_SIGINFO) {
    previous.sa_sigaction(signal, info, context);
  } else {
    previous.sa_handler(signal);
  }
  // With any handler left, the process lives on.
  if (CurrentAction(signal).sa_handler == SIG_DFL) return;
  hook.deadline = 0;
  hook.taking_course = false;
}

// A signal that goes to the program's listeners does not end it. Node's handler for when there are none resets itself.
bool GoesToListeners(Hook& hook, const struct sigaction& action) {
  if (!hook.is_request || action.sa_handler == SIG_DFL || (action.sa_flags & SA_RESETHAND)) return false;
  if (action.sa_handler != hook.listeners &&
      LibraryOf(reinterpret_cast<void*>(action.sa_handler)) == LibraryOf(FindSymbol(RTLD_DEFAULT, "uv_signal_start"))) {
    hook.listeners = action.sa_handler;
  }
  return action.sa_handler == hook.listeners;
}

void Install(int signal, bool is_request) {
  Hook& hook = hooks[signal];
  const struct sigaction current = CurrentAction(signal);
  const bool is_gone =
      !hook.installed || current.sa_handler == SIG_DFL || current.sa_handler == hook.previous.sa_handler;
  if (!is_gone || current.sa_handler == SIG_IGN || hook.taking_course) return;
  hook.is_request = is_request;
  if (GoesToListeners(hook, current)) return;

  hook.previous = current;
  struct sigaction ours = current;
  ours.sa_sigaction = OnSignal;
  ours.sa_flags = (current.sa_flags & (SA_RESTART | SA_NODEFER)) | SA_SIGINFO | SA_ONSTACK;
  struct sigaction replaced {};
  sigaction(signal, &ours, &replaced);
  hook.installed = replaced.sa_handler == current.sa_handler;
  // Another thread has set a handler in between.
  if (!hook.installed) sigaction(signal, &replaced, nullptr);
}

void Uninstall(int signal) {
  if (CurrentAction(signal).sa_sigaction != OnSignal) return;
  sigaction(signal, &hooks[signal].previous, nullptr);
  hooks[signal].installed = false;
}

// Returns with the hooks in place if they have users, and else gone.
void ChangeUsers(int by) {
  const SignalsBlocked blocked;
  auto& users = Forever<Users>();
  const std::lock_guard lock(users.mutex);
  if (users.count == 0 && by == 0) return;
  users.count += by;
  for (const int signal : kRequests) users.count > 0 ? Install(signal, true) : Uninstall(signal);
  for (const int signal : kCrashes) users.count > 0 ? Install(signal, false) : Uninstall(signal);
}

}  // namespace

SignalHooks::SignalHooks() {
  [[maybe_unused]] static const bool found =
      FindSymbol(RTLD_DEFAULT, "_ZN2v829TryHandleWebAssemblyTrapPosixEiP9siginfo_tPv", try_handle_wasm_trap);
  ChangeUsers(1);
}

SignalHooks::~SignalHooks() { ChangeUsers(-1); }

void SignalHooks::Restore() { ChangeUsers(0); }

void SignalHooks::AwaitSignalUnderWay() {
  for (const int signal : kRequests) {
    while (Now() < hooks[signal].deadline) Nap(kNanosPerMilli);
  }
}

}  // namespace tracemark
