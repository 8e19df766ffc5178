// An NVTX tool, built against NVIDIA's headers, that writes each call to $NVTX_LOG.
// NVTX_TOOL_MODE=refuse declines to attach, and NVTX_TOOL_MODE=old lacks counters.
#define _GNU_SOURCE
#define NVTX_NO_IMPL
#include <nvtx3/nvToolsExt.h>
#include <nvtx3/nvToolsExtCounters.h>
#include <nvtx3/nvToolsExtSemanticsCounters.h>
#define NVTX_EXT_TYPES_GUARD
#include <nvtx3/nvtxDetail/nvtxExtTypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static FILE* out;
static const char* texts[1 << 18];
static _Atomic uintptr_t text_count;
static _Atomic uint64_t range_count;

#define LOG(format, ...) fprintf(out, "tid=%d\tcall=" format "\n", gettid(), __VA_ARGS__)

static int InMode(const char* mode) { return getenv("NVTX_TOOL_MODE") && !strcmp(getenv("NVTX_TOOL_MODE"), mode); }

// The first handle is null, as NVIDIA's own test tool has it.
static uintptr_t Keep(const char* text) {
  const uintptr_t index = text_count++;
  texts[index] = strdup(text);
  return index;
}

static const char* NameOf(nvtxDomainHandle_t domain) { return domain ? (const char*)domain : "(default)"; }

static void LogEvent(const char* call, nvtxDomainHandle_t domain, const nvtxEventAttributes_t* event, uint64_t id) {
  if (event->version != NVTX_VERSION || event->size != NVTX_EVENT_ATTRIB_STRUCT_SIZE) abort();
  const int registered = event->messageType == NVTX_MESSAGE_TYPE_REGISTERED;
  if (!registered && event->messageType != NVTX_MESSAGE_TYPE_ASCII) return;
  char payload[40] = "";
  if (event->payloadType == NVTX_PAYLOAD_TYPE_INT64) sprintf(payload, "int %ld", event->payload.llValue);
  if (event->payloadType == NVTX_PAYLOAD_TYPE_DOUBLE) sprintf(payload, "double %g", event->payload.dValue);
  LOG("%s\tdomain=%s\tname=%s\tregistered=%d\tcategory=%u\tcolor=%d %x\tpayload=%s\tid=%lu", call, NameOf(domain),
      registered ? texts[(uintptr_t)event->message.registered] : event->message.ascii, registered, event->category,
      event->colorType, event->color, payload, id);
}

static nvtxDomainHandle_t Create(const char* name) {
  LOG("create\tname=%s", name);
  return (nvtxDomainHandle_t)strdup(name);
}
static nvtxStringHandle_t Register(nvtxDomainHandle_t domain, const char* text) {
  LOG("register\tdomain=%s\tname=%s", NameOf(domain), text);
  return (nvtxStringHandle_t)Keep(text);
}
static void NameCategory(nvtxDomainHandle_t domain, uint32_t id, const char* name) {
  LOG("category\tdomain=%s\tcategory=%u\tname=%s", NameOf(domain), id, name);
}
static void NameThread(uint32_t tid, const char* name) {
  LOG("thread\town=%d\tname=%s", tid == (uint32_t)gettid(), name);
}
static void Mark(nvtxDomainHandle_t domain, const nvtxEventAttributes_t* event) { LogEvent("mark", domain, event, 0); }
// These report failure although they record, as real tools have been seen to.
static int Push(nvtxDomainHandle_t domain, const nvtxEventAttributes_t* event) {
  LogEvent("push", domain, event, 0);
  return -1;
}
static int Pop(nvtxDomainHandle_t domain) {
  LOG("pop\tdomain=%s", NameOf(domain));
  return -1;
}
static nvtxRangeId_t Start(nvtxDomainHandle_t domain, const nvtxEventAttributes_t* event) {
  const uint64_t id = (1ULL << 60) + ++range_count;
  LogEvent("start", domain, event, id);
  return id;
}
static void End(nvtxDomainHandle_t domain, nvtxRangeId_t id) { LOG("end\tdomain=%s\tid=%lu", NameOf(domain), id); }

static uint64_t RegisterCounter(nvtxDomainHandle_t domain, const nvtxCounterAttr_t* counter) {
  const nvtxSemanticsCounter_t* semantics = (const nvtxSemanticsCounter_t*)counter->semantics;
  LOG("counter\tdomain=%s\tname=%s\tlayout=%zu %lu %lu %lu\tsemantics=%u %u %u %lx %lu/%lu %ld\tunit=%s",
      NameOf(domain), counter->name, counter->structSize, counter->schemaId, counter->scopeId, counter->counterId,
      semantics->header.structSize, semantics->header.semanticId, semantics->header.version, semantics->flags,
      semantics->unitScaleNumerator, semantics->unitScaleDenominator, semantics->limitType,
      semantics->unit ? semantics->unit : "");
  return (1ULL << 32) + Keep(counter->name);
}
static void Sample(nvtxDomainHandle_t domain, uint64_t id, double value) {
  LOG("sample\tdomain=%s\tname=%s\tvalue=%.17g", NameOf(domain), texts[id - (1ULL << 32)], value);
}

int InitializeInjectionNvtx2(NvtxGetExportTableFunc_t get) {
  const NvtxExportTableCallbacks* callbacks = get(NVTX_ETID_CALLBACKS);
  const NvtxExportTableVersionInfo* version = get(NVTX_ETID_VERSIONINFO);
  if (!out) setvbuf(out = fopen(getenv("NVTX_LOG"), "a"), NULL, _IOLBF, 0);
  LOG("attach\tsizes=%zu %zu\tversion=%u\tothers=%p", callbacks->struct_size, version->struct_size, version->version,
      get(NVTX_ETID_RESERVED0));
  version->SetInjectionNvtxVersion(NVTX_VERSION);
  NvtxFunctionTable tables[NVTX_CB_MODULE_SIZE + 1] = {0};
  for (int module = 0; module <= NVTX_CB_MODULE_SIZE; ++module) {
    unsigned count = 0;
    const int known = callbacks->GetModuleFunctionTable(module, &tables[module], &count);
    LOG("module\tknown=%d\tcount=%u\tended=%d", known, count, known && !tables[module][0] && !tables[module][count]);
  }
  *tables[NVTX_CB_MODULE_CORE][NVTX_CBID_CORE_NameOsThreadA] = (NvtxFunctionPointer)NameThread;
  const NvtxFunctionTable table = tables[NVTX_CB_MODULE_CORE2];
  *table[NVTX_CBID_CORE2_DomainCreateA] = (NvtxFunctionPointer)Create;
  *table[NVTX_CBID_CORE2_DomainRegisterStringA] = (NvtxFunctionPointer)Register;
  *table[NVTX_CBID_CORE2_DomainNameCategoryA] = (NvtxFunctionPointer)NameCategory;
  *table[NVTX_CBID_CORE2_DomainMarkEx] = (NvtxFunctionPointer)Mark;
  *table[NVTX_CBID_CORE2_DomainRangePushEx] = (NvtxFunctionPointer)Push;
  *table[NVTX_CBID_CORE2_DomainRangePop] = (NvtxFunctionPointer)Pop;
  *table[NVTX_CBID_CORE2_DomainRangeStartEx] = (NvtxFunctionPointer)Start;
  *table[NVTX_CBID_CORE2_DomainRangeEnd] = (NvtxFunctionPointer)End;
  return !InMode("refuse");
}

int InitializeInjectionNvtxExtension(nvtxExtModuleInfo_t* info) {
  LOG("extension\tinfo=%u %u %u %x %zu\tsegment=%zu %zu", info->nvtxVer, info->structSize, info->moduleId,
      info->compatId, info->segmentsCount, info->segments->segmentId, info->segments->slotCount);
  if (InMode("old") || info->moduleId != NVTX_EXT_COUNTERS_MODULEID) return 1;
  info->segments->functionSlots[NVTX3EXT_CBID_nvtxCounterRegister] = (intptr_t)RegisterCounter;
  info->segments->functionSlots[NVTX3EXT_CBID_nvtxCounterSampleFloat64] = (intptr_t)Sample;
  return 1;
}
