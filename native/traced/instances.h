// One data source in one of traced's recordings.
#pragma once

#include <memory>

#include "perfetto/data_sources.h"
#include "perfetto/recording.h"
#include "perfetto/session.h"
#include "traced/outbox.h"
#include "traced/protocol.h"
#include "traced/track_event_config.h"

namespace tracemark::traced {

class Instance {
 public:
  virtual ~Instance() = default;
  virtual void Start() = 0;
  // Puts everything into the outbox. The recorder is drained.
  virtual void Flush() {}
  // The recorder is drained.
  virtual void AskToStop() = 0;
  // Whether it will write no more.
  virtual bool HasStopped() const = 0;
  virtual bool records_annotations() const { return false; }
};

// Where an instance writes.
struct Destination {
  Outbox& outbox;
  std::shared_ptr<Writer> writer;
  perfetto::Totals& totals;
};

// Records the annotations. All threads share one writer, and each batch of packets starts its state afresh and fits
// one chunk, so that whatever a ring buffer overwrites, all that is left can be read.
class TrackEventInstance final : public Instance, private perfetto::Recording {
 public:
  TrackEventInstance(Destination destination, const Command& setup, perfetto::SessionOptions options);
  ~TrackEventInstance() override;

  void Start() override;
  void Flush() override;
  void AskToStop() override;
  bool HasStopped() const override { return !recording_; }
  bool records_annotations() const override { return recording_; }

 private:
  void Cut() override;
  void OnThreadDone() override;
  void Tick() override;
  bool Wants(const Category& category) const;

  const Destination destination_;
  const TrackEventConfig config_;
  const perfetto::SessionOptions options_;
  bool recording_ = false;
};

// Passes on the packets of a data source of the user's.
class CustomInstance final : public Instance {
 public:
  CustomInstance(const Destination& destination, const Command& setup, const perfetto::DataSource& source);
  ~CustomInstance() override;

  void Start() override;
  void AskToStop() override;
  bool HasStopped() const override;

 private:
  uint32_t id_;
  uint64_t stop_deadline_ = UINT64_MAX;
};

}  // namespace tracemark::traced
