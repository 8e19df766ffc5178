#include "traced/instances.h"

#include "core/forever.h"
#include "perfetto/descriptors.h"

namespace tracemark::traced {
namespace {

using perfetto::DataSources;

// A batch is cut after the event that reaches its limit, so this much is kept for that event.
constexpr size_t kRoomForLastEvent = 256;
// For onStop, on a thread that may be busy. traced itself gives up after 5 s.
constexpr uint64_t kStopPatience = 2 * kNanosPerSecond;

}  // namespace

TrackEventInstance::TrackEventInstance(Destination destination, const Command& setup, perfetto::SessionOptions options)
    : destination_(std::move(destination)), config_(setup.track_event_config), options_(std::move(options)) {
  stream_.for_traced = true;
  stream_.omits_args = config_.omits_args;
  stream_.omits_dynamic_names = config_.omits_dynamic_names;
  cut_bytes_ = destination_.outbox.chunk_bytes() - kRoomForLastEvent;
}

TrackEventInstance::~TrackEventInstance() {
  Detach();
  destination_.totals.dropped += dropped() + stream_.events;
}

bool TrackEventInstance::Wants(const Category& category) const {
  return options_.Takes(category.origin) && config_.Enables(category.name, category.Tags());
}

void TrackEventInstance::Start() {
  if (recording_) return;
  try {
    Attach([this](const Category& category) { return Wants(category); }, options_.waits,
           options_.buffer_bytes ? options_.buffer_bytes : kDefaultQueueBytes);
  } catch (const Failure& failure) {
    Detach();
    options_.on_failure(failure.what());
    return;
  }
  recording_ = true;
  perfetto::DescribeProcess(stream_, perfetto::Stream::kStatelessSequence, perfetto::Brevity::kFull);
  Cut();
}

void TrackEventInstance::Cut() {
  if (stream_.out.size() > 0) {
    destination_.outbox.AddPackets(destination_.writer, stream_.out.bytes(), std::exchange(stream_.events, 0));
    stream_.out.Clear();
    ++stream_.epoch;
  }
  admission_.refusing = destination_.outbox.full();
}

void TrackEventInstance::OnThreadDone() {
  Cut();
  destination_.outbox.Pump();
}

void TrackEventInstance::Tick() {
  if (!destination_.outbox.full()) ReportDrops();
  Cut();
}

void TrackEventInstance::Flush() {
  // A ring may have overwritten the last report.
  reported_drops_ = 0;
  ReportDrops();
  Cut();
}

void TrackEventInstance::AskToStop() {
  Detach();
  Flush();
  recording_ = false;
}

CustomInstance::CustomInstance(const Destination& destination, const Command& setup, const perfetto::DataSource& source)
    : id_(Forever<DataSources>().SetUp(source, setup.config, [destination](std::string_view packet) {
        if (destination.outbox.full()) {
          ++destination.totals.dropped;
          return false;
        }
        perfetto::ProtoWriter framed;
        framed.Bytes(perfetto::trace::kPacket, packet);
        destination.outbox.AddPackets(destination.writer, framed.bytes(), 1);
        return true;
      })) {}

CustomInstance::~CustomInstance() { Forever<DataSources>().Close(id_); }

void CustomInstance::Start() { Forever<DataSources>().Start(id_); }

void CustomInstance::AskToStop() {
  stop_deadline_ = Now() + kStopPatience;
  Forever<DataSources>().AskToStop(id_);
}

bool CustomInstance::HasStopped() const { return !Forever<DataSources>().IsOpen(id_) || Now() > stop_deadline_; }

}  // namespace tracemark::traced
