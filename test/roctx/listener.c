// Preloaded, this attaches to the real libroctx64 at $ROCTX_LIBRARY as rocprof does, and writes each call to
// $ROCTX_LOG.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct CallData {
  const char* message;
  uint64_t id;
};
static FILE* out;

static int OnCall(int domain, uint32_t operation, const struct CallData* data) {
  static const char* const calls[] = {"mark", "push", "pop", "start", "end"};
  if (domain != 6) abort();
  fprintf(out, "tid=%d\tcall=%s\ttext=%s\tid=%lu\n", gettid(), calls[operation], data->message ? data->message : "",
          operation >= 3 ? data->id : 0);
  return 0;
}

__attribute__((constructor)) static void Attach(void) {
  setvbuf(out = fopen(getenv("ROCTX_LOG"), "a"), NULL, _IOLBF, 0);
  void (*attach)(void*) = dlsym(dlopen(getenv("ROCTX_LIBRARY"), RTLD_LAZY), "roctxRegisterTracerCallback");
  attach(OnCall);
}
