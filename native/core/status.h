#pragma once

#include <stdexcept>
#include <string>

namespace tracemark {

// Whether a backend works, and what it is attached to or why it is not.
struct Status {
  bool active = false;
  std::string reason;
};

// A set-up call that cannot be done. JavaScript gets it as an Error with this `code`.
class Failure : public std::runtime_error {
 public:
  Failure(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}
  const char* code() const { return code_; }

 private:
  const char* code_;
};

}  // namespace tracemark
