// The parts of the addon's interface. src/native.ts has their types.
#pragma once

#include <napi.h>

#include <string>
#include <vector>

#include "core/filter.h"
#include "core/status.h"

namespace tracemark::binding {

void ExportAnnotations(Napi::Object exports);
void ExportDeclarations(Napi::Object exports);
void ExportDataSources(Napi::Object exports);
void ExportInbox(Napi::Object exports);
void ExportProcess(Napi::Object exports);
void ExportRuntime(Napi::Object exports);
void ExportSessions(Napi::Object exports);

inline Napi::Error ToError(Napi::Env env, const Failure& failure) {
  Napi::Error error = Napi::Error::New(env, failure.what());
  error.Set("code", failure.code());
  return error;
}

// Exports a function whose Failure becomes an Error with a code.
template <typename Function>
void Export(Napi::Object exports, const char* name, Function function) {
  const auto call = [function](const Napi::CallbackInfo& info) {
    try {
      return function(info);
    } catch (const Failure& failure) {
      throw ToError(info.Env(), failure);
    }
  };
  exports[name] = Napi::Function::New(exports.Env(), call, name);
}

inline std::string ToText(Napi::Value value) { return value.As<Napi::String>(); }
inline uint32_t ToId(Napi::Value value) { return value.As<Napi::Number>(); }
inline bool ToFlag(Napi::Value value) { return value.As<Napi::Boolean>(); }

template <typename Convert>
auto ToList(Napi::Value value, Convert convert) {
  const auto array = value.As<Napi::Array>();
  std::vector<decltype(convert(value))> list;
  for (uint32_t index = 0; index < array.Length(); ++index) list.push_back(convert(array.Get(index)));
  return list;
}

template <typename List, typename Convert>
Napi::Array ToArray(Napi::Env env, const List& list, Convert convert) {
  Napi::Array array = Napi::Array::New(env);
  for (const auto& item : list) array[array.Length()] = convert(item);
  return array;
}

Filter ToFilter(Napi::Value entries);

struct SessionsStatus {
  Status file, system, nvtx_capture, roctx_capture;
};
SessionsStatus StatusOfSessions();

// Tells every thread's JavaScript whether a session wants the runtime's events. Needs the recorder locked.
void SetRuntimeWanted(bool wanted);

}  // namespace tracemark::binding
