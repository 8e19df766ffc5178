// The same NVTX calls that a prepared range makes, from C through NVIDIA's headers, as an addon so that one nsys run
// has both.
#include <node_api.h>
#include <nvtx3/nvToolsExt.h>

namespace {

napi_value Loop(napi_env env, napi_callback_info info) {
  static const nvtxDomainHandle_t domain = nvtxDomainCreateA("c");
  static const nvtxStringHandle_t name = nvtxDomainRegisterStringA(domain, "step");
  size_t argument_count = 1;
  napi_value argument = nullptr;
  int32_t count = 0;
  napi_get_cb_info(env, info, &argument_count, &argument, nullptr, nullptr);
  napi_get_value_int32(env, argument, &count);

  nvtxEventAttributes_t attributes{};
  attributes.version = NVTX_VERSION;
  attributes.size = NVTX_EVENT_ATTRIB_STRUCT_SIZE;
  attributes.messageType = NVTX_MESSAGE_TYPE_REGISTERED;
  attributes.message.registered = name;
  for (int32_t i = 0; i < count; ++i) {
    nvtxDomainRangePushEx(domain, &attributes);
    nvtxDomainRangePop(domain);
  }
  return nullptr;
}

}  // namespace

NAPI_MODULE_INIT() {
  napi_create_function(env, "loop", NAPI_AUTO_LENGTH, Loop, nullptr, &exports);
  return exports;
}
