#include "traced/protocol.h"

#include <cstring>

#include "perfetto/proto_reader.h"
#include "traced/fields.h"

namespace tracemark::traced {
namespace {

using perfetto::Field;
using perfetto::FindField;
using perfetto::ForEachField;

bool IsMessage(std::string_view bytes) {
  return ForEachField(bytes, [](const Field&) {});
}

bool DecodeBindReply(std::string_view message, Reply& reply) {
  return ForEachField(message, [&](const Field& field) {
    if (field.id == bind_reply::kSuccess) reply.success = field.number;
    if (field.id == bind_reply::kServiceId) reply.service_id = field.number;
    if (field.id != bind_reply::kMethod) return;
    reply.methods.emplace(FindField(field.bytes, bind_reply::kMethodName).bytes,
                          FindField(field.bytes, bind_reply::kMethodId).number);
  });
}

Command::Kind KindOf(uint32_t field) {
  switch (field) {
    case command::kSetUpTracing:
      return Command::Kind::kSetUpMemory;
    case command::kSetUpSource:
      return Command::Kind::kSetUp;
    case command::kStartSource:
      return Command::Kind::kStart;
    case command::kStopSource:
      return Command::Kind::kStop;
    case command::kFlush:
      return Command::Kind::kFlush;
    case command::kClearState:
      return Command::Kind::kClearState;
    default:
      return Command::Kind::kUnknown;
  }
}

}  // namespace

Decoded TakeReply(std::string_view& bytes, Reply& reply) {
  uint32_t size = 0;
  if (bytes.size() < kFrameHeaderBytes) return Decoded::kIncomplete;
  memcpy(&size, bytes.data(), sizeof size);
  if (size > kMaxFrameBytes - kFrameHeaderBytes) return Decoded::kMalformed;
  if (bytes.size() - kFrameHeaderBytes < size) return Decoded::kIncomplete;
  const std::string_view body = bytes.substr(kFrameHeaderBytes, size);
  bytes.remove_prefix(kFrameHeaderBytes + size);

  reply = {};
  reply.request_id = FindField(body, frame::kRequestId).number;
  const std::string_view invoked = FindField(body, frame::kInvokeReply).bytes;
  reply.success = FindField(invoked, invoke_reply::kSuccess).number;
  reply.message = FindField(invoked, invoke_reply::kMessage).bytes;
  const bool whole =
      IsMessage(body) && IsMessage(invoked) && DecodeBindReply(FindField(body, frame::kBindReply).bytes, reply);
  return whole ? Decoded::kWhole : Decoded::kMalformed;
}

std::optional<Command> DecodeCommand(std::string_view message) {
  Command decoded;
  std::string_view body;
  const bool whole = ForEachField(message, [&](const Field& field) {
    if (KindOf(field.id) == Command::Kind::kUnknown) return;
    decoded.kind = KindOf(field.id);
    body = field.bytes;
  });
  const bool is_flush = decoded.kind == Command::Kind::kFlush;
  decoded.number = FindField(body, is_flush ? command::kFlushRequestId : command::kSubject).number;
  decoded.config = FindField(body, command::kConfig).bytes;
  decoded.source_name = FindField(decoded.config, source_config::kName).bytes;
  decoded.track_event_config = FindField(decoded.config, source_config::kTrackEventConfig).bytes;
  const uint64_t buffer = FindField(decoded.config, source_config::kTargetBuffer).number;
  decoded.target_buffer = static_cast<uint32_t>(buffer);
  if (!whole || buffer > UINT16_MAX) return std::nullopt;
  if (!IsMessage(body) || !IsMessage(decoded.config) || !IsMessage(decoded.track_event_config)) return std::nullopt;
  return decoded;
}

}  // namespace tracemark::traced
