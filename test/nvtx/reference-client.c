// Makes, through NVIDIA's headers, the annotations that abi.test.mjs makes through the package.
#define _GNU_SOURCE
#include <nvtx3/nvToolsExt.h>
#include <nvtx3/nvToolsExtCounters.h>
#include <nvtx3/nvToolsExtSemanticsCounters.h>
#include <unistd.h>

static nvtxEventAttributes_t Named(nvtxDomainHandle_t domain, const char* name) {
  return (nvtxEventAttributes_t){.version = NVTX_VERSION,
                                 .size = NVTX_EVENT_ATTRIB_STRUCT_SIZE,
                                 .messageType = NVTX_MESSAGE_TYPE_REGISTERED,
                                 .message.registered = nvtxDomainRegisterStringA(domain, name)};
}

int main(void) {
  nvtxNameOsThreadA(gettid(), "solver");
  const nvtxDomainHandle_t sim = nvtxDomainCreateA("sim");

  nvtxEventAttributes_t step = Named(sim, "step");
  step.payloadType = NVTX_PAYLOAD_TYPE_INT64;
  step.payload.llValue = -7;
  nvtxDomainRangePushEx(sim, &step);

  nvtxDomainNameCategoryA(sim, 1, "physics");
  nvtxEventAttributes_t propagate = Named(sim, "propagate");
  propagate.category = 1;
  propagate.colorType = NVTX_COLOR_ARGB;
  propagate.color = 0xff008080;
  nvtxDomainRangePushEx(sim, &propagate);
  nvtxDomainRangePop(sim);
  nvtxDomainRangePop(sim);

  nvtxEventAttributes_t copy = Named(sim, "copy");
  copy.payloadType = NVTX_PAYLOAD_TYPE_DOUBLE;
  copy.payload.dValue = 0.5;
  const nvtxRangeId_t range = nvtxDomainRangeStartEx(sim, &copy);
  nvtxEventAttributes_t hit = Named(sim, "命中");
  hit.colorType = NVTX_COLOR_ARGB;
  hit.color = 0xff123456;
  hit.payloadType = NVTX_PAYLOAD_TYPE_INT64;
  hit.payload.llValue = INT64_MAX;
  nvtxDomainMarkEx(sim, &hit);
  nvtxDomainRangeEnd(sim, range);

  const nvtxSemanticsCounter_t semantics = {
      .header = {sizeof semantics, NVTX_SEMANTIC_ID_COUNTERS_V1, NVTX_COUNTER_SEMANTIC_VERSION},
      .flags = NVTX_COUNTER_FLAG_VALUETYPE_ABSOLUTE | NVTX_COUNTER_FLAG_INTERPOLATION_UNTIL_NEXT,
      .unit = "MeV",
      .unitScaleNumerator = 1,
      .unitScaleDenominator = 1};
  const nvtxCounterAttr_t energy = {.structSize = sizeof energy,
                                    .schemaId = NVTX_PAYLOAD_ENTRY_TYPE_FLOAT64,
                                    .name = "energy",
                                    .scopeId = NVTX_SCOPE_CURRENT_SW_PROCESS,
                                    .semantics = &semantics.header};
  const uint64_t counter = nvtxCounterRegister(sim, &energy);
  nvtxCounterSampleFloat64(sim, counter, 42);
  nvtxCounterSampleFloat64(sim, counter, 42.25);
  return 0;
}
