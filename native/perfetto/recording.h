#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "core/categories.h"
#include "core/filter.h"
#include "core/recorder.h"
#include "perfetto/stream.h"
#include "perfetto/thread_encoder.h"

namespace tracemark::perfetto {

// Encodes the events of all threads into one stream. A subclass says where the stream goes.
// Every call, construction and destruction too, needs the recorder locked.
class alignas(kCacheLines) Recording : public Task {
 public:
  ~Recording() override { Detach(); }

  Record* Consume(ThreadLog& thread, Record* begin, Record* end, uint64_t hold_after_nanos) override;
  void OnThreadExit(const ThreadLog& thread) override { threads_.erase(thread.serial); }

 protected:
  // Takes the events from now on. Throws Failure.
  void Attach(CategoryPredicate wants, bool waits, size_t queue_bytes);
  void Detach();

  // The stream has reached `cut_bytes_`, and must be emptied. This is called between events.
  virtual void Cut() = 0;
  // One thread's records are encoded, and another's may follow.
  virtual void OnThreadDone() {}

  uint64_t dropped() const { return admission_.refused + (subscription_ ? subscription_->dropped() : 0); }
  // Tells readers of the drops that they have not been told of.
  void ReportDrops();

  template <typename Visit>
  void ForEachThread(Visit visit) {
    for (auto& [serial, thread] : threads_) visit(thread);
  }

  Stream stream_;
  Admission admission_;
  size_t cut_bytes_ = 0;
  uint64_t reported_drops_ = 0;

 private:
  std::optional<Subscription> subscription_;
  std::map<uint32_t, ThreadEncoder> threads_;
};

}  // namespace tracemark::perfetto
