#include "traced/outbox.h"

#include <algorithm>

#include "perfetto/proto_reader.h"
#include "traced/fields.h"

namespace tracemark::traced {
namespace {

using perfetto::ProtoWriter;

constexpr size_t kFullBytes = 16 * kMebibyte;
// Ends and calls go in even when it is full. Only a daemon that asks and asks but takes nothing gets this far.
constexpr size_t kMostItems = 1 << 20;
constexpr size_t kMaxCommitBytes = 16 * kKibibyte;
// No packet is shorter, which bounds how many a number of bytes can hold.
constexpr size_t kShortestPacket = 10;
// Chunks are under 2 MiB.
constexpr size_t kMaxSizePrefix = 3;

}  // namespace

Outbox::~Outbox() {
  for (const Item& item : items_) totals_.dropped += item.events;
}

size_t Outbox::chunk_bytes() const {
  return std::min(memory_->largest_capacity(), SharedMemory::kMaxFragments * kShortestPacket);
}

bool Outbox::full() const { return bytes_ >= kFullBytes; }

void Outbox::AddPackets(std::shared_ptr<Writer> writer, std::string_view packets, uint64_t events) {
  Add({std::move(writer), nullptr, std::string(packets), events});
}

void Outbox::AddCall(const char* method, uint32_t field, uint64_t number) {
  ProtoWriter arguments;
  arguments.Varint(field, number);
  Add({nullptr, method, std::string(arguments.bytes()), 0});
}

void Outbox::Add(Item item) {
  if (items_.size() == kMostItems) channel_.Break();
  bytes_ += item.bytes.size() + sizeof item;
  items_.push_back(std::move(item));
}

void Outbox::Pump() {
  ProtoWriter commit;
  const auto send_commit = [&] {
    if (commit.size() > 0) channel_.Tell("CommitData", commit.bytes());
    commit.Clear();
  };
  while (!items_.empty() && !channel_.broken()) {
    const Item& item = items_.front();
    if (!item.writer || commit.size() >= kMaxCommitBytes) send_commit();
    if (!item.writer) {
      channel_.Tell(item.method, item.bytes);
    } else if (!FillChunk(item, commit)) {
      break;
    } else if (offset_ < item.bytes.size()) {
      continue;
    }
    totals_.events += item.events;
    bytes_ -= item.bytes.size() + sizeof item;
    offset_ = 0;
    items_.pop_front();
  }
  send_commit();
}

bool Outbox::FillChunk(const Item& item, ProtoWriter& commit) {
  std::string_view rest = std::string_view(item.bytes).substr(offset_);
  const std::optional<SharedMemory::Chunk> chunk = memory_->Acquire(rest.size() + kMaxSizePrefix);
  if (!chunk) return false;

  uint16_t flags = packet_rest_ > 0 ? SharedMemory::kContinuesPrevious : 0;
  uint16_t fragments = 0;
  char* at = chunk->payload;
  const char* const end = at + chunk->capacity - kMaxSizePrefix;
  for (; !rest.empty() && at < end && fragments < SharedMemory::kMaxFragments; ++fragments) {
    if (packet_rest_ == 0) {
      // A chunk has the sizes of packets, but not a file's tags.
      rest.remove_prefix(1);
      perfetto::TakeVarint(rest, packet_rest_);
    }
    const size_t size = std::min<size_t>(packet_rest_, end - at);
    at = perfetto::PutVarint(at, size);
    at += rest.copy(at, size);
    rest.remove_prefix(size);
    packet_rest_ -= size;
  }
  if (packet_rest_ > 0) flags |= SharedMemory::kContinuesInNext;
  offset_ = item.bytes.size() - rest.size();

  memory_->Complete(*chunk, item.writer->id, item.writer->next_chunk++, fragments, flags);
  commit.Message(commit::kChunk, [&] {
    commit.Varint(commit::kPage, chunk->page);
    commit.Varint(commit::kIndex, chunk->index);
    commit.Varint(commit::kTargetBuffer, item.writer->buffer);
  });
  return true;
}

}  // namespace tracemark::traced
