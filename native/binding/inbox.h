#pragma once

#include <napi.h>

#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace tracemark::binding {

// Something that native code tells JavaScript. src/native.ts lists the kinds.
struct Notice {
  const char* kind;
  uint32_t subject;
  uint32_t instance;
  std::string bytes;
};

// Carries notices from any thread to one JavaScript thread, without keeping it alive.
class Inbox {
 public:
  static std::shared_ptr<Inbox> Of(Napi::Env env);

  // False where the thread listens no longer.
  bool Post(Notice notice);
  static void PostToAll(const Notice& notice);
  std::vector<Notice> Take();

  void Open(napi_threadsafe_function doorbell);
  void Close();

 private:
  std::mutex mutex_;
  napi_threadsafe_function doorbell_ = nullptr;
  std::vector<Notice> notices_;
};

}  // namespace tracemark::binding
