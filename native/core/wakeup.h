// How the recorder's thread sleeps, and how others rouse it.
#pragma once

#include <poll.h>

namespace tracemark {

// Throws Failure where the process has no descriptors left.
void PrepareWakeups();

// Takes no lock, and is safe in a signal handler.
void WakeRecorder();

// Returns on a wakeup, when `also` is ready, or after the timeout. A negative one never ends.
void SleepUntilWoken(pollfd also, int timeout_millis);

}  // namespace tracemark
