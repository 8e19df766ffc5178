#include "core/recorder.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <system_error>
#include <thread>

#include "core/forever.h"
#include "core/signal_hooks.h"
#include "core/status.h"
#include "core/wakeup.h"

namespace tracemark {
namespace {

constexpr uint64_t kTickNanos = 20 * kNanosPerMilli;
// How long a function may take to return its promise and still show as one piece.
constexpr uint64_t kHoldNanos = 30 * kNanosPerMilli;
constexpr uint64_t kHoldNothing = UINT64_MAX;
constexpr uint64_t kPollStep = 50 * kNanosPerMicro;

// A child that was forked without exec has our memory but not our thread, and must leave our files alone.
std::atomic<pid_t> recording_pid{0};
std::atomic<uint32_t> salvages_asked{0};
std::atomic<uint32_t> salvages_done{0};

}  // namespace

struct Recorder::State {
  std::mutex mutex;
  // The mutex is not fair, so a busy background thread makes way for these.
  std::atomic<int> waiters{0};
  Recorder* holder = nullptr;
  // Removed tasks leave a null until the next sweep, since a loop may be under way.
  std::vector<Task*> tasks;
  TickHistory clock;
};

Recorder::Recorder() : state_(Forever<State>()) {
  ++state_.waiters;
  state_.mutex.lock();
  --state_.waiters;
  state_.holder = this;
}

Recorder::~Recorder() {
  auto& tasks = state_.tasks;
  tasks.erase(std::remove(tasks.begin(), tasks.end(), nullptr), tasks.end());
  state_.holder = nullptr;
  state_.mutex.unlock();
}

Recorder& Recorder::Held() { return *Forever<State>().holder; }

TickHistory& Recorder::clock() { return state_.clock; }

template <typename Call>
void Recorder::ForEachTask(Call call) {
  // By index, since a call may add tasks.
  for (size_t index = 0; index < state_.tasks.size(); ++index) {  // NOLINT(modernize-loop-convert)
    if (Task* task = state_.tasks[index]) call(*task);
  }
}

void Recorder::Add(Task& task) {
  if (recording_pid == 0) {
    PrepareWakeups();
    try {
      // It inherits our mask, and so takes none of the program's signals.
      std::thread(Run).detach();
    } catch (const std::system_error& error) {
      throw Failure("ERR_TRACEMARK_SYSTEM", std::string("Cannot start the recording thread: ") + error.what());
    }
    recording_pid = getpid();
    std::atexit(FinishAtExit);
  }
  state_.clock.TakeReading();
  state_.tasks.push_back(&task);
  WakeRecorder();
}

void Recorder::Remove(const Task& task) {
  for (Task*& other : state_.tasks) {
    if (other == &task) other = nullptr;
  }
}

void Recorder::Drain() { DrainThreads(kHoldNothing); }

void Recorder::DrainThreads(uint64_t hold_after_nanos) {
  // Holding a longer backlog would soon stall the thread.
  const uint64_t most_blocks_held = QueueBytes() >= kMebibyte ? 1 : 0;
  for (const auto& thread : ThreadLogs()) {
    const bool exited = thread->exited;
    thread->queue.Drain([&](Record* begin, Record* end, uint64_t backlog) {
      const uint64_t hold = exited || backlog > most_blocks_held ? kHoldNothing : hold_after_nanos;
      // Only the first recording can stop short: it decides each record that it passes.
      ForEachTask([&](Task& task) { end = task.Consume(*thread, begin, end, hold); });
      return end;
    });
    if (!exited) continue;
    ForEachTask([&](Task& task) { task.OnThreadExit(*thread); });
    RemoveThreadLog(*thread);
  }
}

void Recorder::Run() {
  uint64_t next_tick = 0;
  while (true) {
    while (Forever<State>().waiters > 0) Nap(kPollStep);
    pollfd awaited{-1, 0, 0};
    bool idle = true;
    {
      Recorder recorder;
      if (const uint32_t asked = salvages_asked; asked != salvages_done) {
        recorder.Drain();
        recorder.ForEachTask([](Task& task) { task.Salvage(); });
        salvages_done = asked;
      }
      recorder.DrainThreads(Now() - kHoldNanos);
      recorder.ForEachTask([](Task& task) { task.Serve(); });
      if (Now() >= next_tick) {
        next_tick = Now() + kTickNanos;
        recorder.clock().TakeReading();
        SignalHooks::Restore();
        recorder.ForEachTask([](Task& task) { task.Tick(); });
      }
      recorder.ForEachTask([&](const Task& task) {
        idle = false;
        if (const pollfd wanted = task.Awaited(); wanted.fd >= 0) awaited = wanted;
      });
    }
    const uint64_t rest = next_tick - std::min(next_tick, Now());
    SleepUntilWoken(awaited, idle ? -1 : static_cast<int>((rest + kNanosPerMilli - 1) / kNanosPerMilli));
  }
}

void Recorder::AskForSalvage() {
  if (recording_pid != getpid()) return;
  ++salvages_asked;
  WakeRecorder();
}

bool Recorder::AwaitSalvage(uint64_t patience_nanos) {
  const uint32_t asked = salvages_asked;
  const uint64_t deadline = Now() + patience_nanos;
  while (recording_pid == getpid() && static_cast<int32_t>(salvages_done - asked) < 0) {
    if (Now() > deadline) return false;
    Nap(kPollStep);
  }
  return true;
}

void Recorder::FinishAtExit() {
  if (recording_pid != getpid()) return;
  SignalHooks::AwaitSignalUnderWay();
  Recorder recorder;
  recorder.Drain();
  recorder.ForEachTask([](Task& task) { task.Finish(); });
}

}  // namespace tracemark
