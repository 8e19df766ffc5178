#pragma once

namespace tracemark {

// While any of these lives, a signal that may end the process first has the recordings saved, and then takes the
// course that it would have taken without us.
class SignalHooks {
 public:
  SignalHooks();
  ~SignalHooks();
  SignalHooks(const SignalHooks&) = delete;
  SignalHooks& operator=(const SignalHooks&) = delete;

  // Node resets a signal when its last listener is removed, and after a script with breakOnSigint, which removes our
  // hook as well.
  static void Restore();

  // For the exit, which must not overtake a signal that would have ended the process before it.
  static void AwaitSignalUnderWay();
};

}  // namespace tracemark
