#include "perfetto/data_sources.h"

#include "binding/binding.h"
#include "binding/inbox.h"
#include "core/forever.h"
#include "core/recorder.h"
#include "core/wakeup.h"
#include "perfetto/packet_check.h"

namespace tracemark::binding {
namespace {

using perfetto::DataSources;

template <typename Use>
auto WithSources(Use use) {
  const Recorder recorder;
  return use(Forever<DataSources>());
}

Napi::Value RegisterSource(const Napi::CallbackInfo& info) {
  Napi::Env env = info.Env();
  const perfetto::DataSource source{
      0, ToText(info[0]),
      [inbox = Inbox::Of(env)](const char* step, uint32_t subject, uint32_t instance, std::string_view config) {
        return inbox->Post({step, subject, instance, std::string(config)});
      }};
  const uint32_t id = WithSources([&](DataSources& sources) { return sources.Register(source); });
  env.AddCleanupHook([id] { WithSources([id](DataSources& sources) { sources.Unregister(id); }); });
  return Napi::Number::New(env, id);
}

// Gives whether it was written, or as text what is wrong with it.
Napi::Value WritePacket(const Napi::CallbackInfo& info) {
  const uint32_t instance = ToId(info[0]);
  const auto array = info[1].As<Napi::Uint8Array>();
  // Another thread could change shared bytes between the check and the write.
  const std::string packet(array.Data(), array.Data() + array.ByteLength());
  if (const std::string fault = perfetto::FaultInPacket(packet); !fault.empty()) {
    return Napi::String::New(info.Env(), fault);
  }
  return Napi::Boolean::New(info.Env(), WithSources([&](DataSources& all) { return all.Write(instance, packet); }));
}

void CloseInstance(const Napi::CallbackInfo& info) {
  const uint32_t instance = ToId(info[0]);
  WithSources([&](DataSources& sources) { sources.Close(instance); });
  WakeRecorder();
}

}  // namespace

void ExportDataSources(Napi::Object exports) {
  Export(exports, "registerSource", RegisterSource);
  Export(exports, "writePacket", WritePacket);
  Export(exports, "closeInstance", CloseInstance);
}

}  // namespace tracemark::binding
