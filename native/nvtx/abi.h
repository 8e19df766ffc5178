// The parts of NVTX 3's binary interface that we use. The tests hold them to NVIDIA's headers.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tracemark::nvtx {

constexpr uint16_t kVersion = 3;
constexpr const char* kInjectionVariable = "NVTX_INJECTION64_PATH";

// Both are the tool's own, and null is a valid one.
using Domain = const void*;
using RegisteredString = const void*;

struct Attributes {
  enum class ColorType : int32_t { kNone, kArgb };
  enum class PayloadType : int32_t { kNone, kUint64, kInt64, kDouble, kUint32, kInt32, kFloat };
  enum class MessageType : int32_t { kNone, kText, kWideText, kRegistered };

  uint16_t version = kVersion;
  uint16_t size = sizeof(Attributes);
  uint32_t category = 0;
  ColorType color_type = ColorType::kNone;
  uint32_t color = 0;
  PayloadType payload_type = PayloadType::kNone;
  int32_t reserved = 0;
  union {
    uint64_t uint64;
    int64_t int64;
    double float64;
    uint32_t uint32;
    int32_t int32;
    float float32;
  } payload{};
  MessageType message_type = MessageType::kNone;
  const void* message = nullptr;
};

// A client has a table of function pointers for each module, which the tool fills in.
using AnyFunction = void (*)();
enum Module : int { kCore = 1, kDomains = 5, kLastModule = 6 };

template <Module kInModule, int kAtIndex, typename Signature>
struct Slot {
  static constexpr Module kModule = kInModule;
  static constexpr int kIndex = kAtIndex;
  using Function = Signature*;
};

using MarkEx = Slot<kCore, 1, void(const Attributes*)>;
using MarkA = Slot<kCore, 2, void(const char*)>;
using MarkW = Slot<kCore, 3, void(const wchar_t*)>;
using StartEx = Slot<kCore, 4, uint64_t(const Attributes*)>;
using StartA = Slot<kCore, 5, uint64_t(const char*)>;
using StartW = Slot<kCore, 6, uint64_t(const wchar_t*)>;
using End = Slot<kCore, 7, void(uint64_t)>;
using PushEx = Slot<kCore, 8, int(const Attributes*)>;
using PushA = Slot<kCore, 9, int(const char*)>;
using PushW = Slot<kCore, 10, int(const wchar_t*)>;
using Pop = Slot<kCore, 11, int()>;
using NameCategoryA = Slot<kCore, 12, void(uint32_t, const char*)>;
using NameCategoryW = Slot<kCore, 13, void(uint32_t, const wchar_t*)>;
using NameThreadA = Slot<kCore, 14, void(uint32_t, const char*)>;
using NameThreadW = Slot<kCore, 15, void(uint32_t, const wchar_t*)>;
using DomainMark = Slot<kDomains, 1, void(Domain, const Attributes*)>;
using DomainStart = Slot<kDomains, 2, uint64_t(Domain, const Attributes*)>;
using DomainEnd = Slot<kDomains, 3, void(Domain, uint64_t)>;
using DomainPush = Slot<kDomains, 4, int(Domain, const Attributes*)>;
using DomainPop = Slot<kDomains, 5, int(Domain)>;
using DomainNameCategoryA = Slot<kDomains, 8, void(Domain, uint32_t, const char*)>;
using DomainNameCategoryW = Slot<kDomains, 9, void(Domain, uint32_t, const wchar_t*)>;
using RegisterStringA = Slot<kDomains, 10, RegisteredString(Domain, const char*)>;
using RegisterStringW = Slot<kDomains, 11, RegisteredString(Domain, const wchar_t*)>;
using CreateDomainA = Slot<kDomains, 12, Domain(const char*)>;
using CreateDomainW = Slot<kDomains, 13, Domain(const wchar_t*)>;

// The handshake.
using GetExportTable = const void* (*)(uint32_t id);
using InitializeInjection = int (*)(GetExportTable);
constexpr const char* kInitializeSymbol = "InitializeInjectionNvtx2";
constexpr uint32_t kCallbacksTable = 1;
constexpr uint32_t kVersionTable = 3;

struct CallbacksTable {
  size_t size;
  int (*get_module_table)(int module, AnyFunction*** table, unsigned* count);
};

struct VersionTable {
  size_t size;
  uint32_t version;
  uint32_t reserved;
  void (*set_injection_version)(uint32_t);
};

// Extensions have a handshake of their own, and slots that hold functions directly.
struct ExtensionSegment {
  size_t id;
  size_t slot_count;
  intptr_t* slots;
};

struct ExtensionInfo {
  uint16_t version;
  uint16_t size;
  uint16_t module;
  uint16_t compatibility;
  size_t segment_count;
  ExtensionSegment* segments;
  const void* get_export_function;
  const void* extra;
};

using InitializeExtension = int (*)(ExtensionInfo*);
constexpr const char* kInitializeExtensionSymbol = "InitializeInjectionNvtxExtension";

namespace counters {

constexpr uint16_t kModule = 4;
constexpr uint16_t kCompatibility = 0x0102;
constexpr size_t kSlotCount = 63;
constexpr size_t kRegisterSlot = 0;
constexpr size_t kSampleFloat64Slot = 2;

struct Semantics {
  uint32_t size = sizeof(Semantics);
  uint16_t id = 5;
  uint16_t version = 2;
  const void* next = nullptr;
  // Absolute values, which hold until the next.
  uint64_t flags = 0x10 | 0x300;
  const char* unit = nullptr;
  uint64_t scale_numerator = 1;
  uint64_t scale_denominator = 1;
  int64_t limit_type = 0;
  uint64_t limits[2] = {};
};

struct Attributes {
  size_t size = sizeof(Attributes);
  // The built-in schema of one 64-bit float.
  uint64_t schema = 44;
  const char* name = nullptr;
  const char* description = nullptr;
  // The process.
  uint64_t scope = 21;
  const Semantics* semantics = nullptr;
  // The tool picks.
  uint64_t id = 0;
};

using Register = uint64_t (*)(Domain, const Attributes*);
using SampleFloat64 = void (*)(Domain, uint64_t counter, double value);

}  // namespace counters

}  // namespace tracemark::nvtx
