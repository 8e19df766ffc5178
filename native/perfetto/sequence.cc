#include "perfetto/sequence.h"

#include "perfetto/descriptors.h"

namespace tracemark::perfetto {
namespace {

void WriteInterned(ProtoWriter& out, uint32_t table, uint32_t iid, std::string_view text) {
  out.Message(table, [&] {
    out.Varint(interned::kIid, iid);
    out.Bytes(interned::kText, text);
  });
}

void WritePayload(ProtoWriter& out, const Details& details) {
  const double number = details.payload.number;
  if (details.fields & Details::kIntegerPayload) {
    out.Varint(annotation::kInt, details.payload.integer);
  } else if (IsInteger(number)) {
    out.Varint(annotation::kInt, static_cast<int64_t>(number));
  } else if (std::isfinite(number)) {
    out.Fixed64(annotation::kDouble, number);
  } else {
    out.Bytes(annotation::kString, std::isnan(number) ? "NaN" : number > 0 ? "Infinity" : "-Infinity");
  }
}

// Readers act on these, so their names have a prefix that no user's argument has by chance.
void WriteOwnArgument(ProtoWriter& out, std::string_view name, uint64_t value) {
  if (value == 0) return;
  out.Message(track_event::kAnnotation, [&] {
    out.Bytes(annotation::kName, name);
    out.Varint(annotation::kInt, value);
  });
}

}  // namespace

template <typename WriteFields>
Sequence::Template Sequence::MakeTemplate(track_event::Type type, WriteFields write_fields) const {
  ProtoWriter out;
  if (stream_.for_traced) {
    out.Varint(packet::kSequenceFlags, packet::kNeedsState);
  } else {
    out.Varint(packet::kSequenceId, id_);
  }
  Template made;
  made.epoch = epoch_;
  made.event_length_at = out.size() + 1;
  out.Message(packet::kTrackEvent, [&] {
    out.Varint(track_event::kType, type);
    write_fields(out);
  });
  made.size = out.bytes().copy(made.bytes, sizeof made.bytes);
  return made;
}

void Sequence::Open() {
  ProtoWriter& out = stream_.out;
  // Always the same time, since snapshots must not go back, and under traced all threads share one sequence.
  last_nanos_ = stream_.start_nanos;
  stream_.Packet(id_, [&] {
    out.Varint(packet::kSequenceFlags, packet::kStateCleared);
    out.Message(packet::kDefaults, [&] {
      out.Varint(defaults::kTimestampClockId, clock_reading::kIncremental);
      if (log_.tid == 0) return;
      out.Message(defaults::kTrackEvent,
                  [&] { out.Varint(track_event::kTrackUuid, Uuid(TrackKind::kThread, log_.serial)); });
    });
    out.Message(packet::kClockSnapshot, [&] {
      for (const uint32_t id : {clock_reading::kBoottime, clock_reading::kIncremental}) {
        out.Message(clock_snapshot::kClock, [&] {
          out.Varint(clock_reading::kId, id);
          out.Varint(clock_reading::kTimestamp, last_nanos_);
          if (id == clock_reading::kIncremental) out.Varint(clock_reading::kIsIncremental, 1);
        });
      }
    });
  });
  stream_.Packet(id_, [&] {
    out.Message(packet::kInternedData, [&] { WriteInterned(out, interned::kAnnotationName, kPayloadIid, "payload"); });
  });
  if (stream_.for_traced) DescribeProcess(stream_, id_, Brevity::kBrief);
  name_version_ = log_.name_version();
  DescribeThread(stream_, id_, log_);

  epoch_ = stream_.epoch;
  name_count_ = 0;
  category_iids_.clear();
  described_.clear();
  end_ = MakeTemplate(track_event::kEnd, [](ProtoWriter&) {});
}

void Sequence::FollowName() {
  if (epoch_ != 0 && name_version_ != log_.name_version()) {
    name_version_ = log_.name_version();
    DescribeThread(stream_, id_, log_);
  }
}

std::string_view Sequence::Shown(std::string_view name, bool is_dynamic) const {
  return stream_.omits_dynamic_names && is_dynamic ? "FILTERED" : name;
}

void Sequence::Intern(uint32_t table, uint32_t iid, std::string_view text) {
  ProtoWriter& out = stream_.out;
  stream_.Packet(id_, [&] { out.Message(packet::kInternedData, [&] { WriteInterned(out, table, iid, text); }); });
}

uint32_t Sequence::CategoryIid(uint32_t category) {
  const auto [entry, is_new] = category_iids_.try_emplace(category, category_iids_.size() + 1);
  if (is_new) Intern(interned::kCategory, entry->second, CategoryById(category).name);
  return entry->second;
}

void Sequence::Prepare(const Site& site) {
  EnsureOpen();
  if (site.id >= sites_.size()) sites_.resize(site.id + 1);
  if (site.kind == Site::Kind::kCounter) {
    const uint64_t uuid = Uuid(TrackKind::kCounter, site.id);
    DescribeCounter(stream_, id_, uuid, site.name, site.unit);
    sites_[site.id] =
        MakeTemplate(track_event::kCounter, [&](ProtoWriter& out) { out.Varint(track_event::kTrackUuid, uuid); });
    return;
  }
  const uint32_t category_iid = CategoryIid(site.category);
  const uint32_t name_iid = ++name_count_;
  Intern(interned::kEventName, name_iid, Shown(site.name, site.kind != Site::Kind::kPrepared));
  sites_[site.id] = MakeTemplate(track_event::kBegin, [&](ProtoWriter& out) {
    out.Varint(track_event::kNameIid, name_iid);
    out.Varint(track_event::kCategoryIid, category_iid);
  });
  sites_[site.id].name_iid = name_iid;
}

uint64_t Sequence::Use(const Track& track) {
  EnsureOpen();
  const uint64_t uuid = Uuid(TrackKind::kUser, track.id);
  if (!described_.insert(uuid).second) return uuid;
  if (track.parent) {
    Use(*track.parent);
  } else if (described_.insert(Uuid(TrackKind::kDomain, track.domain->id)).second) {
    DescribeDomain(stream_, id_, *track.domain);
  }
  DescribeUserTrack(stream_, id_, uuid, track);
  return uuid;
}

uint64_t Sequence::Use(Lane& lane, std::string_view name) {
  EnsureOpen();
  if (lane.epoch == epoch_) return lane.uuid;
  lane.epoch = epoch_;
  if (lane.track) {
    Use(*lane.track);
    DescribeUserTrack(stream_, id_, lane.uuid, *lane.track);
  } else {
    DescribeNamedLane(stream_, id_, lane.uuid, Shown(name, true));
  }
  return lane.uuid;
}

void Sequence::Write(const TrackEvent& event) {
  EnsureOpen();
  const Site* site = event.site;
  const uint32_t name_iid = site && site->kind != Site::Kind::kAnonymous ? Prepared(*site).name_iid : 0;
  const uint32_t category_iid = site ? CategoryIid(site->category) : 0;
  ProtoWriter& out = stream_.out;
  stream_.Packet(id_, [&] {
    if (!event.in_order) {
      out.Varint(packet::kTimestamp, event.nanos);
      out.Varint(packet::kTimestampClockId, clock_reading::kBoottime);
    } else {
      out.Varint(packet::kTimestamp, event.nanos - last_nanos_);
      last_nanos_ = event.nanos;
    }
    if (stream_.for_traced) out.Varint(packet::kSequenceFlags, packet::kNeedsState);
    out.Message(packet::kTrackEvent, [&] {
      out.Varint(track_event::kType, event.type);
      if (event.track_uuid) out.Varint(track_event::kTrackUuid, event.track_uuid);
      if (site) out.Varint(track_event::kCategoryIid, category_iid);
      if (name_iid) out.Varint(track_event::kNameIid, name_iid);
      if (site && !name_iid) out.Bytes(track_event::kName, Shown(event.name, true));
      if (event.details) WriteDetails(*event.details);
      WriteOwnArgument(out, site ? "tracemark_continued" : "tracemark_continues", event.split);
      WriteOwnArgument(out, "tracemark_overwritten_ns", event.overwritten_nanos);
    });
  });
}

void Sequence::WriteDetails(const Details& details) {
  ProtoWriter& out = stream_.out;
  for (size_t index = 0; index < details.flow_count + size_t{details.end_flow_count}; ++index) {
    out.Fixed64(index < details.flow_count ? track_event::kFlowId : track_event::kTerminatingFlowId,
                details.flows()[index]);
  }
  if (stream_.omits_args) return;
  if (details.fields & (Details::kNumberPayload | Details::kIntegerPayload)) {
    out.Message(track_event::kAnnotation, [&] {
      out.Varint(annotation::kNameIid, kPayloadIid);
      WritePayload(out, details);
    });
  }
  out.Raw(details.args());
}

}  // namespace tracemark::perfetto
