// Decodes what traced sends. Nothing here has state or trusts its input, and test/native/ fuzzes all of it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tracemark::traced {

constexpr size_t kFrameHeaderBytes = 4;
constexpr size_t kMaxFrameBytes = size_t{128} * 1024;

struct Reply {
  uint64_t request_id = 0;
  bool success = false;
  // For the reply to binding.
  uint64_t service_id = 0;
  std::map<std::string, uint64_t, std::less<>> methods;
  // For the reply to a method.
  std::string_view message;
};

enum class Decoded : uint8_t { kWhole, kIncomplete, kMalformed };

// Removes a whole frame from the front of `bytes`.
Decoded TakeReply(std::string_view& bytes, Reply& reply);

struct Command {
  enum class Kind : uint8_t { kUnknown, kSetUpMemory, kSetUp, kStart, kStop, kFlush, kClearState };

  Kind kind = Kind::kUnknown;
  // The page size in KiB, the data source instance, or the flush request.
  uint64_t number = 0;
  // A DataSourceConfig, and what we need of it.
  std::string_view config;
  std::string_view source_name;
  uint32_t target_buffer = 0;
  std::string_view track_event_config;
};

std::optional<Command> DecodeCommand(std::string_view message);

}  // namespace tracemark::traced
