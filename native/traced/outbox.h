#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <string_view>

#include "perfetto/proto_writer.h"
#include "perfetto/session.h"
#include "traced/channel.h"
#include "traced/shared_memory.h"

namespace tracemark::traced {

// One packet sequence, as traced sees it.
struct Writer {
  uint16_t id;
  uint32_t buffer;
  uint32_t next_chunk = 0;
};

// What waits to go to traced, in order: packets, and the calls that must follow them. Nothing that is put here is
// dropped while the connection lasts, so a trace has no holes. Recordings stop taking new events while it is full.
class Outbox {
 public:
  Outbox(Channel& channel, perfetto::Totals& totals) : channel_(channel), totals_(totals) {}
  // Counts what is left as dropped.
  ~Outbox();
  Outbox(const Outbox&) = delete;
  Outbox& operator=(const Outbox&) = delete;

  void UseMemory(std::unique_ptr<SharedMemory> memory) { memory_ = std::move(memory); }
  bool has_memory() const { return memory_ != nullptr; }
  // The most bytes of packets, framed as in a file, that are sure to fit one chunk.
  size_t chunk_bytes() const;

  // `packets` are framed as in a file.
  void AddPackets(std::shared_ptr<Writer> writer, std::string_view packets, uint64_t events);
  // For a method that takes one number.
  void AddCall(const char* method, uint32_t field, uint64_t number);

  // Moves on as much as there is room for.
  void Pump();

  size_t waiting_bytes() const { return bytes_; }
  bool full() const;

 private:
  struct Item {
    // Null for a call.
    std::shared_ptr<Writer> writer;
    const char* method;
    std::string bytes;
    uint64_t events;
  };

  void Add(Item item);
  // Of the first item. False where the shared memory is full.
  bool FillChunk(const Item& item, perfetto::ProtoWriter& commit);

  Channel& channel_;
  perfetto::Totals& totals_;
  std::unique_ptr<SharedMemory> memory_;
  std::deque<Item> items_;
  size_t bytes_ = 0;
  // How far the first item has got, and how much is left of a packet that was cut there.
  size_t offset_ = 0;
  uint64_t packet_rest_ = 0;
};

}  // namespace tracemark::traced
