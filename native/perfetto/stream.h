#pragma once

#include <cstdint>
#include <string_view>

#include "perfetto/fields.h"
#include "perfetto/proto_writer.h"

namespace tracemark::perfetto {

// The packets of one recording, framed as in a file, and what all its sequences share.
struct Stream {
  // For packets that rely on no earlier ones.
  static constexpr uint32_t kStatelessSequence = 1;

  ProtoWriter out;
  // The events in `out`.
  uint64_t events = 0;
  // Raising this makes each sequence start afresh, so that what follows can be read without what came before.
  uint32_t epoch = 1;
  uint32_t last_sequence = kStatelessSequence;
  // No event of a thread is earlier.
  uint64_t start_nanos = 0;
  // traced adds sequence ids itself, and may lose packets, so its readers must be told which ones rely on others.
  bool for_traced = false;
  bool omits_args = false;
  bool omits_dynamic_names = false;

  // What `write` appends becomes a packet.
  template <typename Write>
  void Packet(uint32_t sequence, Write write) {
    out.Message(trace::kPacket, [&] {
      write();
      if (!for_traced) out.Varint(packet::kSequenceId, sequence);
    });
  }

  // Relates the trace's clock to wall time and to process.hrtime.
  void WriteClocks();
  // What every file starts with.
  void WriteFileHeader();
  // Adds a sample to a counter that tells readers of loss.
  enum class Loss : uint8_t { kDropped, kOverwritten };
  void WriteLoss(Loss loss, uint64_t total);
};

}  // namespace tracemark::perfetto
