// Sessions belong to the process, and go on when the thread that started one ends.
#include <algorithm>
#include <cstdio>
#include <map>

#include "binding/binding.h"
#include "binding/inbox.h"
#include "capture/capture.h"
#include "core/forever.h"
#include "perfetto/ring_session.h"
#include "perfetto/stream_session.h"
#include "traced/system_session.h"

namespace tracemark::binding {
namespace {

using perfetto::Session;
using perfetto::SessionOptions;

struct Started {
  std::unique_ptr<Session> session;
  SessionOptions options;
};

// Used with the recorder locked.
struct Sessions {
  std::map<uint32_t, Started> by_id;
  uint32_t last_id = 0;
  // As of when a session last asked for each.
  Status nvtx_capture, roctx_capture;

  bool AnyTakes(Origin origin) const {
    return std::any_of(by_id.begin(), by_id.end(), [&](const auto& it) { return it.second.options.Takes(origin); });
  }
};

size_t ToSize(Napi::Value value) { return value.As<Napi::Number>().Int64Value(); }

SessionOptions ToOptions(Napi::Object from) {
  SessionOptions options;
  if (!from.Get("filter").IsUndefined()) options.filter = ToFilter(from["filter"]);
  options.waits = ToFlag(from["waits"]);
  options.buffer_bytes = ToSize(from["bufferBytes"]);
  options.hooks_signals = ToFlag(from["hooksSignals"]);
  options.origins = ToList(from["origins"], [](Napi::Value value) { return static_cast<Origin>(ToId(value)); });
  options.file = ToText(from["file"]);
  const std::string variable = ToText(from["inheritedVariable"]);
  options.spare_file_after_nanos = variable.empty() ? 0 : platform::StartOfOldestProcessWith(variable);
  options.compress = ToFlag(from["compress"]);
  options.max_file_bytes = ToSize(from["maxFileBytes"]);
  options.data_sources = ToList(from["dataSources"], ToText);
  options.on_failure = [inbox = Inbox::Of(from.Env())](const std::string& cause) {
    const std::string message = cause + " The recording has stopped, and what was written can be read.";
    if (!inbox->Post({"failure", 0, 0, message})) fprintf(stderr, "tracemark: %s\n", message.c_str());
  };
  return options;
}

Napi::Value StartSession(const Napi::CallbackInfo& info) {
  const auto from = info[0].As<Napi::Object>();
  const SessionOptions options = ToOptions(from);
  const bool ring = ToFlag(from["ring"]);
  const bool awaits_daemon = ToFlag(from["awaitsDaemon"]);
  const uint32_t id = [&] {
    const Recorder recorder;
    std::unique_ptr<Session> session;
    if (options.file.empty()) {
      session = std::make_unique<traced::SystemSession>(options, awaits_daemon);
    } else if (ring) {
      session = std::make_unique<perfetto::RingSession>(options);
    } else {
      session = std::make_unique<perfetto::StreamSession>(options);
    }
    auto& sessions = Forever<Sessions>();
    sessions.by_id[++sessions.last_id] = {std::move(session), options};
    if (options.Takes(Origin::kCapturedNvtx)) sessions.nvtx_capture = capture::CaptureNvtx();
    if (options.Takes(Origin::kCapturedRoctx)) sessions.roctx_capture = capture::CaptureRoctx();
    SetRuntimeWanted(sessions.AnyTakes(Origin::kRuntime));
    return sessions.last_id;
  }();
  return Napi::Number::New(info.Env(), id);
}

// No JavaScript value is made under the lock, since that may run out of memory, and the abort needs the recorder.
template <typename Use>
auto WithDrainedSession(uint32_t id, Use use) {
  Recorder recorder;
  recorder.Drain();
  return use(*Forever<Sessions>().by_id.at(id).session);
}

Napi::Value StopSession(const Napi::CallbackInfo& info) {
  const uint32_t id = ToId(info[0]);
  const perfetto::SessionResult result = WithDrainedSession(id, [&](Session& session) {
    perfetto::SessionResult stopped = session.Stop();
    Forever<Sessions>().by_id.erase(id);
    SetRuntimeWanted(Forever<Sessions>().AnyTakes(Origin::kRuntime));
    return stopped;
  });
  const Napi::Env env = info.Env();
  Napi::Object object = Napi::Object::New(env);
  object["events"] = static_cast<double>(result.events);
  object["dropped"] = static_cast<double>(result.dropped);
  object["files"] = ToArray(env, result.files, [](const std::string& file) { return file; });
  object["error"] = result.error;
  return object;
}

void FlushSession(const Napi::CallbackInfo& info) {
  WithDrainedSession(ToId(info[0]), [](Session& session) { session.Flush(); });
}

void AskSourcesToStop(const Napi::CallbackInfo& info) {
  WithDrainedSession(ToId(info[0]), [](Session& session) { session.AskSourcesToStop(); });
}

void SnapshotSession(const Napi::CallbackInfo& info) {
  const std::string file = ToText(info[1]);
  WithDrainedSession(ToId(info[0]), [&](Session& session) { session.Snapshot(file); });
}

Napi::Value IsRecording(const Napi::CallbackInfo& info) {
  const bool active = WithDrainedSession(ToId(info[0]), [](Session& session) { return session.recording(); });
  return Napi::Boolean::New(info.Env(), active);
}

}  // namespace

SessionsStatus StatusOfSessions() {
  const Recorder recorder;
  const auto& sessions = Forever<Sessions>();
  SessionsStatus all{{},
                     {false, "Not attached to traced. Start a TracingSession with no file, or set TRACEMARK_SYSTEM=1."},
                     {false, "No session has the option captureNvtx."},
                     {false, "No session has the option captureRoctx."}};
  for (const auto& [id, started] : sessions.by_id) {
    const Status one = started.session->status();
    if (started.options.file.empty()) {
      all.system = one;
    } else {
      all.file = {all.file.active || one.active, all.file.reason + (all.file.reason.empty() ? "" : " ") + one.reason};
    }
  }
  if (all.file.reason.empty()) all.file.reason = "No session records to a file. Start one, or set TRACEMARK_FILE.";
  if (sessions.AnyTakes(Origin::kCapturedNvtx)) {
    all.nvtx_capture = sessions.nvtx_capture.active ? capture::NvtxCaptureStatus() : sessions.nvtx_capture;
  }
  if (sessions.AnyTakes(Origin::kCapturedRoctx)) all.roctx_capture = sessions.roctx_capture;
  return all;
}

void ExportSessions(Napi::Object exports) {
  Export(exports, "startSession", StartSession);
  Export(exports, "askSourcesToStop", AskSourcesToStop);
  Export(exports, "stopSession", StopSession);
  Export(exports, "flushSession", FlushSession);
  Export(exports, "snapshotSession", SnapshotSession);
  Export(exports, "isRecording", IsRecording);
  Export(exports, "restoreSignalHooks", [](const Napi::CallbackInfo&) { SignalHooks::Restore(); });
}

}  // namespace tracemark::binding
