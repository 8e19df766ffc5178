#pragma once

#include <pthread.h>

namespace tracemark {

// The calling thread's T, destroyed when the thread ends. Unlike a thread_local, the main thread's survives into the
// exit handlers, where libraries may still annotate.
template <typename T>
T& PerThread() {
  static const pthread_key_t key = [] {
    pthread_key_t created{};
    pthread_key_create(&created, [](void* value) { delete static_cast<T*>(value); });
    return created;
  }();
  auto* value = static_cast<T*>(pthread_getspecific(key));
  if (!value) {
    value = new T();
    pthread_setspecific(key, value);
  }
  return *value;
}

}  // namespace tracemark
