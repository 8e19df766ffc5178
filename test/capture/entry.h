// Makes Annotate() a program's main, or an addon's one export.
#pragma once

#if defined(AS_PROGRAM)
int main() { Annotate(); }
#else
#include <node_api.h>

NAPI_MODULE_INIT() {
  const auto call = [](napi_env, napi_callback_info) -> napi_value { return Annotate(), nullptr; };
  napi_create_function(env, "annotate", NAPI_AUTO_LENGTH, call, nullptr, &exports);
  return exports;
}
#endif
