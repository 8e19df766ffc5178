// Feeds libFuzzer's input to everything that decodes untrusted bytes: traced's frames, commands and configs, and
// users' packets.
#include <cstdint>
#include <cstdlib>
#include <string>

#include "perfetto/packet_check.h"
#include "traced/protocol.h"
#include "traced/track_event_config.h"

namespace {

using namespace tracemark;

void RequireWithin(std::string_view part, std::string_view whole) {
  if (!part.empty() && (part.begin() < whole.begin() || part.end() > whole.end())) abort();
}

void DecodeCommand(std::string_view message) {
  const auto command = traced::DecodeCommand(message);
  if (!command) return;
  for (const auto part : {command->config, command->source_name, command->track_event_config}) {
    RequireWithin(part, message);
  }
  traced::TrackEventConfig(command->track_event_config).Enables("sim.io", {"debug", ""});
}

void DecodeFrames(std::string_view all) {
  traced::Reply reply;
  for (std::string_view rest = all; traced::TakeReply(rest, reply) == traced::Decoded::kWhole;) {
    RequireWithin(reply.message, all);
    DecodeCommand(reply.message);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  DecodeFrames(input);
  // Also behind a right length, and on its own, which a fuzzer would take long to reach through the outer layers.
  const auto length = static_cast<uint32_t>(size);
  DecodeFrames(std::string(reinterpret_cast<const char*>(&length), sizeof length).append(input));
  DecodeCommand(input);
  traced::TrackEventConfig(input).Enables("sim", {"slow"});
  perfetto::FaultInPacket(input);
  return 0;
}
