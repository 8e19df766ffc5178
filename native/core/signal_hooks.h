#pragma once

namespace tracemark {

// While any of these lives, a signal that may end the process first has the recordings saved, and then takes the
// course that it would have taken without us. Create and destroy them with the recorder locked.
class SignalHooks {
 public:
  SignalHooks();
  ~SignalHooks();
  SignalHooks(const SignalHooks&) = delete;
  SignalHooks& operator=(const SignalHooks&) = delete;

  // Node resets a signal when its last listener is removed, which removes our hook as well.
  static void Restore();
};

}  // namespace tracemark
