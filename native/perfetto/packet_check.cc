#include "perfetto/packet_check.h"

#include <algorithm>
#include <iterator>

#include "core/limits.h"
#include "perfetto/fields.h"
#include "perfetto/proto_reader.h"

namespace tracemark::perfetto {
namespace {

constexpr size_t kMaxPacketBytes = 256 * kKibibyte;
constexpr int kMaxNesting = 64;

// traced silently drops a packet with one of these, which only it may write.
constexpr uint32_t kReservedFields[] = {3, 10, 33, 35, 36, 50, 69, 79, 98, 124, 125, 133};

// As much of the schema as tells which fields hold messages, where trace processor looks inside them.
enum class Kind : uint8_t { kText, kFlat, kAllMessages, kPacket, kTrackEvent, kAnnotation, kTrack };

Kind KindOfField(Kind parent, uint32_t id) {
  switch (parent) {
    case Kind::kPacket:
      if (id == packet::kTrackEvent) return Kind::kTrackEvent;
      if (id == packet::kTrackDescriptor) return Kind::kTrack;
      if (id == packet::kInternedData || id == packet::kClockSnapshot || id == packet::kDefaults) {
        return Kind::kAllMessages;
      }
      return Kind::kFlat;
    case Kind::kAllMessages:
      return Kind::kFlat;
    case Kind::kTrackEvent:
      return id == track_event::kAnnotation ? Kind::kAnnotation : Kind::kText;
    case Kind::kAnnotation:
      return id == annotation::kDictEntry || id == annotation::kArrayValue ? Kind::kAnnotation : Kind::kText;
    case Kind::kTrack:
      return id == track::kProcess || id == track::kThread || id == track::kCounter ? Kind::kFlat : Kind::kText;
    default:
      return Kind::kText;
  }
}

bool IsWellFormed(std::string_view message, Kind kind, int depth) {
  if (kind == Kind::kText) return true;
  bool fields_are = depth < kMaxNesting;
  return ForEachField(message,
                      [&](const Field& field) {
                        const Kind inner = KindOfField(kind, field.id);
                        // A number where a message belongs is as bad as a broken message.
                        const bool fits =
                            field.type == WireType::kBytes || inner == Kind::kText || inner == Kind::kFlat;
                        fields_are = fields_are && fits && IsWellFormed(field.bytes, inner, depth + 1);
                      }) &&
         fields_are;
}

}  // namespace

std::string FaultInPacket(std::string_view bytes) {
  if (bytes.empty()) return "it is empty";
  if (bytes.size() > kMaxPacketBytes) return "it is larger than 256 KiB";
  std::string fault;
  ForEachField(bytes, [&](const Field& field) {
    if (std::find(std::begin(kReservedFields), std::end(kReservedFields), field.id) != std::end(kReservedFields)) {
      fault = "it sets field " + std::to_string(field.id) + ", which is reserved for the recorder";
    } else if (field.id == packet::kTimestamp && field.type != WireType::kVarint) {
      fault = "its timestamp is no integer";
    }
  });
  return IsWellFormed(bytes, Kind::kPacket, 0) ? fault : "it is no well-formed TracePacket";
}

}  // namespace tracemark::perfetto
