#include "perfetto/recording.h"

namespace tracemark::perfetto {

void Recording::Attach(CategoryPredicate wants, bool waits, size_t queue_bytes) {
  Recorder& recorder = Recorder::Held();
  // What is queued by now belongs to others.
  recorder.Drain();
  recorder.Add(*this);
  stream_.start_nanos = Now();
  admission_.subscription = &subscription_.emplace(std::move(wants), waits, queue_bytes);
}

void Recording::Detach() {
  Recorder::Held().Remove(*this);
  admission_.refused = dropped();
  subscription_.reset();
}

Record* Recording::Consume(ThreadLog& thread, Record* begin, Record* end, uint64_t hold_after_nanos) {
  if (begin == end && threads_.count(thread.serial) == 0) return end;
  ThreadEncoder& encoder =
      threads_.try_emplace(thread.serial, stream_, thread, admission_, Recorder::Held().clock()).first->second;
  encoder.FollowName();
  while (true) {
    begin = encoder.Encode(begin, end, hold_after_nanos, cut_bytes_);
    if (stream_.out.size() < cut_bytes_) break;
    Cut();
  }
  OnThreadDone();
  return begin;
}

void Recording::ReportDrops() {
  if (const uint64_t total = dropped(); total != reported_drops_) {
    stream_.WriteLoss(Stream::Loss::kDropped, reported_drops_ = total);
  }
}

}  // namespace tracemark::perfetto
