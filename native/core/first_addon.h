#pragma once

#include <dlfcn.h>

#include "core/text.h"
#include "platform/platform.h"

namespace tracemark {

// The symbol in the oldest loaded addon that has it, or null. That addon is never unloaded from then on, although
// Node closes it with the worker that loaded it.
inline void* FindInFirstAddon(const char* symbol) {
  for (const std::string& path : platform::LoadedLibraries()) {
    void* addon = EndsWith(path, ".node") ? dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD) : nullptr;
    if (!addon) continue;
    if (void* found = dlsym(addon, symbol)) return found;
    dlclose(addon);
  }
  return nullptr;
}

}  // namespace tracemark
