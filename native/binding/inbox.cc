#include "binding/inbox.h"

#include <set>

#include "binding/binding.h"
#include "core/forever.h"

namespace tracemark::binding {
namespace {

// A thread that never yields takes none.
constexpr size_t kMostNotices = 4096;

struct OpenInboxes {
  std::mutex mutex;
  std::set<Inbox*> all;
};

void OpenInbox(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  auto* held = new std::shared_ptr<Inbox>(Inbox::Of(env));
  const auto finalize = [](napi_env, void* data, void*) {
    const std::unique_ptr<std::shared_ptr<Inbox>> inbox(static_cast<std::shared_ptr<Inbox>*>(data));
    (*inbox)->Close();
  };
  napi_threadsafe_function doorbell = nullptr;
  if (napi_create_threadsafe_function(env, info[0], nullptr, Napi::String::New(env, "tracemark"), 0, 1, held, finalize,
                                      nullptr, nullptr, &doorbell) != napi_ok) {
    delete held;
    throw Napi::Error::New(env);
  }
  napi_unref_threadsafe_function(env, doorbell);
  (*held)->Open(doorbell);
}

Napi::Value TakeNotices(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  return ToArray(env, Inbox::Of(env)->Take(), [&](const Notice& notice) {
    Napi::Object object = Napi::Object::New(env);
    object["kind"] = notice.kind;
    object["subject"] = notice.subject;
    object["instance"] = notice.instance;
    object["bytes"] = Napi::Buffer<char>::Copy(env, notice.bytes.data(), notice.bytes.size());
    return object;
  });
}

}  // namespace

std::shared_ptr<Inbox> Inbox::Of(Napi::Env env) { return *env.GetInstanceData<std::shared_ptr<Inbox>>(); }

bool Inbox::Post(Notice notice) {
  const std::lock_guard lock(mutex_);
  if (!doorbell_ || notices_.size() == kMostNotices) return false;
  if (notices_.empty() && napi_call_threadsafe_function(doorbell_, nullptr, napi_tsfn_nonblocking) != napi_ok) {
    doorbell_ = nullptr;
    return false;
  }
  notices_.push_back(std::move(notice));
  return true;
}

void Inbox::PostToAll(const Notice& notice) {
  auto& open = Forever<OpenInboxes>();
  const std::lock_guard lock(open.mutex);
  for (Inbox* inbox : open.all) inbox->Post(notice);
}

std::vector<Notice> Inbox::Take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(notices_, {});
}

void Inbox::Open(napi_threadsafe_function doorbell) {
  auto& open = Forever<OpenInboxes>();
  const std::lock_guard list_lock(open.mutex);
  const std::lock_guard lock(mutex_);
  doorbell_ = doorbell;
  if (doorbell) {
    open.all.insert(this);
  } else {
    open.all.erase(this);
  }
}

void Inbox::Close() { Open(nullptr); }

void ExportInbox(Napi::Object exports) {
  exports.Env().SetInstanceData(new std::shared_ptr<Inbox>(std::make_shared<Inbox>()));
  Export(exports, "openInbox", OpenInbox);
  Export(exports, "closeInbox", [](const Napi::CallbackInfo& info) { Inbox::Of(info.Env())->Close(); });
  Export(exports, "takeNotices", TakeNotices);
}

}  // namespace tracemark::binding
