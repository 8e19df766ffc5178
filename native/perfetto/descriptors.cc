#include "perfetto/descriptors.h"

#include "core/forever.h"
#include "core/process_info.h"

namespace tracemark::perfetto {
namespace {

template <typename Write>
void Describe(Stream& stream, uint32_t sequence, uint64_t uuid, Write write) {
  stream.Packet(sequence, [&] {
    stream.out.Message(packet::kTrackDescriptor, [&] {
      stream.out.Varint(track::kUuid, uuid);
      write(stream.out);
    });
  });
}

void PutUnderProcess(ProtoWriter& out, std::string_view name) {
  out.Bytes(track::kName, name);
  out.Varint(track::kParentUuid, Uuid(TrackKind::kProcess, 0));
}

}  // namespace

uint64_t Uuid(TrackKind kind, uint64_t index) {
  // 56 bits make a varint of 8 bytes. The top one is set, so that no uuid is zero or as small as users pick theirs.
  constexpr uint64_t kTopBit = uint64_t{1} << 55;
  constexpr int kKindShift = 48;
  return kTopBit | ((Forever<ProcessInfo>().salt ^ (static_cast<uint64_t>(kind) << kKindShift | index)) % kTopBit);
}

void DescribeProcess(Stream& stream, uint32_t sequence, Brevity brevity) {
  const auto& info = Forever<ProcessInfo>();
  Describe(stream, sequence, Uuid(TrackKind::kProcess, 0), [&](ProtoWriter& out) {
    out.Message(track::kProcess, [&] {
      out.Varint(process::kPid, info.pid);
      out.Bytes(process::kName, info.name);
      out.Bytes(process::kLabel, "host=" + info.host);
      if (!info.rank.empty()) out.Bytes(process::kLabel, "rank=" + info.rank);
      if (brevity == Brevity::kBrief) return;
      for (const std::string& word : info.command_line) out.Bytes(process::kCommandLine, word);
    });
  });
}

void DescribeThread(Stream& stream, uint32_t sequence, const ThreadLog& log) {
  if (log.tid == 0) return;
  Describe(stream, sequence, Uuid(TrackKind::kThread, log.serial), [&](ProtoWriter& out) {
    out.Varint(track::kParentUuid, Uuid(TrackKind::kProcess, 0));
    out.Message(track::kThread, [&] {
      out.Varint(thread::kPid, Forever<ProcessInfo>().pid);
      out.Varint(thread::kTid, log.tid);
      out.Bytes(thread::kName, log.name());
    });
  });
}

void DescribeCounter(Stream& stream, uint32_t sequence, uint64_t uuid, std::string_view name, std::string_view unit) {
  Describe(stream, sequence, uuid, [&](ProtoWriter& out) {
    PutUnderProcess(out, name);
    out.Message(track::kCounter, [&] {
      if (unit == "ns") {
        out.Varint(counter::kUnit, counter::kNanoseconds);
      } else if (unit == "count") {
        out.Varint(counter::kUnit, counter::kCount);
      } else if (unit == "bytes") {
        out.Varint(counter::kUnit, counter::kBytes);
      } else if (!unit.empty()) {
        out.Bytes(counter::kUnitName, unit);
      }
    });
  });
}

void DescribeDomain(Stream& stream, uint32_t sequence, const Category& domain) {
  Describe(stream, sequence, Uuid(TrackKind::kDomain, domain.id), [&](ProtoWriter& out) {
    PutUnderProcess(out, domain.name);
    out.Varint(track::kChildOrdering, track::kOrderByRank);
    // By name it would merge with the lanes of a range that is called like the domain.
    out.Varint(track::kSiblingMergeBehavior, track::kMergeByKey);
    out.Bytes(track::kSiblingMergeKey, "domain:" + domain.name);
  });
}

void DescribeUserTrack(Stream& stream, uint32_t sequence, uint64_t uuid, const Track& row) {
  Describe(stream, sequence, uuid, [&](ProtoWriter& out) {
    out.Bytes(track::kName, row.name);
    out.Varint(track::kParentUuid,
               row.parent ? Uuid(TrackKind::kUser, row.parent->id) : Uuid(TrackKind::kDomain, row.domain->id));
    out.Varint(track::kChildOrdering, track::kOrderByRank);
    out.Varint(track::kSiblingOrderRank, static_cast<int64_t>(row.order));
    if (row.merge_key.empty()) return;
    out.Varint(track::kSiblingMergeBehavior, track::kMergeByKey);
    out.Bytes(track::kSiblingMergeKey, row.merge_key);
  });
}

void DescribeNamedLane(Stream& stream, uint32_t sequence, uint64_t uuid, std::string_view name) {
  Describe(stream, sequence, uuid, [&](ProtoWriter& out) { PutUnderProcess(out, name); });
}

}  // namespace tracemark::perfetto
