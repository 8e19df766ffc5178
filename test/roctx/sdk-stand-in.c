// Stands in for rocprofiler-sdk's ROCTX library under rocprofv3, and writes each call that it hears to $ROCTX_LOG.
// Like the real pair it hears no markers while paused, and aborts on the end of a range whose begin it did not hear.
#define _GNU_SOURCE
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static FILE* out;
static _Atomic int paused;
static _Thread_local int depth;
static _Atomic uint64_t last_id;
static _Atomic char is_open[1 << 22];

static int Hear(const char* call, const char* text, uint64_t id) {
  if (!text) abort();
  if (!paused) fprintf(out, "tid=%d\tcall=%s\ttext=%s\tid=%lu\n", gettid(), call, text, id);
  return !paused;
}

__attribute__((constructor)) static void Open(void) {
  setvbuf(out = fopen(getenv("ROCTX_LOG"), "a"), NULL, _IOLBF, 0);
  paused = getenv("ROCPROF_SELECTED_REGIONS") != NULL;
}

void roctxMarkA(const char* text) { Hear("mark", text, 0); }
int roctxRangePushA(const char* text) { return depth += Hear("push", text, 0); }
int roctxRangePop(void) {
  if (Hear("pop", "", 0) && --depth < 0) abort();
  return depth;
}
uint64_t roctxRangeStartA(const char* text) {
  const uint64_t id = ++last_id;
  is_open[id] = Hear("start", text, id);
  return id;
}
void roctxRangeStop(uint64_t id) {
  if (Hear("end", "", id) && !is_open[id]) abort();
  is_open[id] = 0;
}
int roctxNameOsThread(const char* name) { return !Hear("thread", name, 0); }
int roctxProfilerPause(uint64_t thread) { return paused = 1, thread != 0; }
int roctxProfilerResume(uint64_t thread) { return paused = 0, thread != 0; }
