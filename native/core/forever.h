#pragma once

namespace tracemark {

// The process's one T. It is never destroyed, since threads and exit handlers go on using it during exit.
template <typename T>
T& Forever() {
  static T* const instance = new T;
  return *instance;
}

}  // namespace tracemark
