// The background thread that drains the threads' queues into the recordings.
#pragma once

#include <poll.h>

#include <atomic>
#include <cstdint>
#include <mutex>
#include <vector>

#include "core/clock.h"
#include "core/thread_log.h"
#include "platform/posix.h"

namespace tracemark {

// Something that the recorder drives. Every call is made with the recorder locked.
class Task {
 public:
  virtual ~Task() = default;

  // Takes records of `thread`, and returns how far it got: it stops at an undecided one that is later than
  // `hold_after_nanos`. A task that is no recording takes none and holds none up.
  virtual Record* Consume(ThreadLog& /*thread*/, Record* /*begin*/, Record* end, uint64_t /*hold_after_nanos*/) {
    return end;
  }
  virtual void OnThreadExit(const ThreadLog& /*thread*/) {}

  // A descriptor to wake up for. Only one task may have one.
  virtual pollfd Awaited() const { return {-1, 0, 0}; }
  // Called each time that the recorder wakes.
  virtual void Serve() {}
  // Called 50 times a second, after a drain.
  virtual void Tick() {}
  // The process may be about to die, and the queues are drained: save what there is, and stay able to go on.
  virtual void Salvage() {}
  // The process exits, and the queues are drained.
  virtual void Finish() {}
};

// Holding one of these locks the recorder.
class Recorder {
 public:
  Recorder();
  ~Recorder();
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  // Starts the thread if need be. Throws Failure where that fails.
  void Add(Task& task);
  // A task may remove itself or another in any of its calls.
  void Remove(const Task& task);

  // Passes on everything that was annotated before this call. It needs no help from the annotating threads.
  void Drain();

  TickHistory& clock();

  // Has the recorder's thread drain and salvage, and waits for that. Both are safe in a signal handler.
  static void AskForSalvage();
  static bool AwaitSalvage(uint64_t patience_nanos);

  // The lock that the running Task call is made under.
  static Recorder& Held();

 private:
  struct State;

  static void Run();
  static void FinishAtExit();
  void DrainThreads(uint64_t hold_after_nanos);
  template <typename Call>
  void ForEachTask(Call call);

  State& state_;
  // A signal handler waits for the recorder, so it must not interrupt a thread that holds the lock.
  SignalsBlocked signals_blocked_;
};

}  // namespace tracemark
