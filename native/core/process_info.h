#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace tracemark {

// How traces describe this process. It is set once, before any recording starts.
struct ProcessInfo {
  uint32_t pid = 0;
  // Random, to keep the ids of this process apart from those of others.
  uint64_t salt = 0;
  std::string name;
  std::vector<std::string> command_line;
  std::string host;
  // Empty outside of MPI and Slurm.
  std::string rank;
};

}  // namespace tracemark
