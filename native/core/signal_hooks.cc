#include "core/signal_hooks.h"

#include <dlfcn.h>

#include <cerrno>
#include <csignal>

#include "core/recorder.h"

namespace tracemark {
namespace {

constexpr int kSignals[] = {SIGINT,  SIGTERM, SIGHUP, SIGQUIT, SIGUSR2, SIGXCPU,
                            SIGABRT, SIGSEGV, SIGBUS, SIGILL,  SIGFPE,  SIGTRAP};

struct Hook {
  // Stays set where someone else's handler has gone on top of ours, since that one may call ours.
  bool installed;
  struct sigaction previous;
};

Hook hooks[NSIG];
int users = 0;
// v8::TryHandleWebAssemblyTrapPosix. An out-of-bounds access in WebAssembly is a fault, but no crash.
bool (*try_handle_wasm_trap)(int, siginfo_t*, void*) = nullptr;

void OnSignal(int signal, siginfo_t* info, void* context) {
  const struct sigaction previous = hooks[signal].previous;
  const bool by_default = previous.sa_handler == SIG_DFL;
  if (!by_default && try_handle_wasm_trap && try_handle_wasm_trap(signal, info, context)) return;

  const int saved_errno = errno;
  Recorder::SalvageFromSignal();
  errno = saved_errno;

  if (by_default || (previous.sa_flags & SA_RESETHAND)) std::signal(signal, SIG_DFL);
  if (by_default) {
    // It is blocked until we return.
    raise(signal);
  } else if (previous.sa_flags & SA_SIGINFO) {
    previous.sa_sigaction(signal, info, context);
  } else {
    previous.sa_handler(signal);
  }
}

struct sigaction CurrentAction(int signal) {
  struct sigaction action {};
  sigaction(signal, nullptr, &action);
  return action;
}

void Install(int signal) {
  const struct sigaction current = CurrentAction(signal);
  if (current.sa_handler == SIG_IGN || (hooks[signal].installed && current.sa_handler != SIG_DFL)) return;
  hooks[signal] = {true, current};
  struct sigaction ours = current;
  ours.sa_sigaction = OnSignal;
  ours.sa_flags = (current.sa_flags & (SA_RESTART | SA_NODEFER)) | SA_SIGINFO | SA_ONSTACK;
  sigaction(signal, &ours, nullptr);
}

}  // namespace

SignalHooks::SignalHooks() {
  if (!try_handle_wasm_trap) {
    FindSymbol(RTLD_DEFAULT, "_ZN2v829TryHandleWebAssemblyTrapPosixEiP9siginfo_tPv", try_handle_wasm_trap);
  }
  ++users;
  Restore();
}

SignalHooks::~SignalHooks() {
  if (--users > 0) return;
  for (const int signal : kSignals) {
    if (CurrentAction(signal).sa_sigaction != OnSignal) continue;
    sigaction(signal, &hooks[signal].previous, nullptr);
    hooks[signal].installed = false;
  }
}

void SignalHooks::Restore() {
  if (users == 0) return;
  for (const int signal : kSignals) Install(signal);
}

}  // namespace tracemark
