#pragma once

#include <poll.h>

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "platform/posix.h"
#include "traced/protocol.h"

namespace tracemark::traced {

// Where the environment or the system has traced's producer socket.
std::string SocketName();

// Calls the methods of traced's ProducerPort. It never blocks: what the socket does not take is kept for later.
class Channel {
 public:
  // Connects and asks to bind. Throws Failure.
  explicit Channel(const std::string& socket_name);

  // Reads and writes what it can, and passes on the replies to methods. `on_bound` comes first, once.
  void Exchange(const std::function<void()>& on_bound, const std::function<void(const Reply&)>& on_reply);

  // Without a reply.
  void Tell(std::string_view method, std::string_view arguments);
  // Gives the request's id, which its replies carry.
  uint64_t Ask(std::string_view method, std::string_view arguments);

  // The last descriptor that traced has passed.
  Descriptor TakePassed() { return std::move(passed_); }

  bool bound() const { return !methods_.empty(); }
  bool all_sent() const { return unsent_.empty(); }
  // Once traced has hung up or sent nonsense, the channel does nothing more.
  bool broken() const { return broken_; }
  void Break() { broken_ = true; }
  pollfd Awaited() const { return {socket_.get(), static_cast<short>(all_sent() ? POLLIN : POLLIN | POLLOUT), 0}; }

 private:
  uint64_t Invoke(std::string_view method, std::string_view arguments, bool drop_reply);
  void SendFrame(uint32_t field, std::string_view message);
  void SendUnsent();
  void ReceiveSome();

  Descriptor socket_;
  Descriptor passed_;
  std::string unsent_;
  std::string received_;
  uint64_t last_request_ = 0;
  uint64_t service_id_ = 0;
  std::map<std::string, uint64_t, std::less<>> methods_;
  bool broken_ = false;
};

}  // namespace tracemark::traced
