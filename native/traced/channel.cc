#include "traced/channel.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>

#include "core/limits.h"
#include "core/status.h"
#include "perfetto/proto_writer.h"
#include "platform/platform.h"
#include "traced/fields.h"

namespace tracemark::traced {
namespace {

using perfetto::ProtoWriter;

// Far more than commits for all of the shared memory, so only a peer that talks but never reads gets here.
constexpr size_t kMaxUnsentBytes = 8 * kMebibyte;
constexpr uint64_t kBindRequest = 1;

[[noreturn]] void FailToConnect(const std::string& name, int error) {
  const char* fix = error == EACCES || error == EPERM
                        ? "Get write access to that socket, or start a daemon of your own with \"traced --background\""
                        : "Start it with \"traced --background\"";
  throw Failure("ERR_TRACEMARK_NO_DAEMON", "Cannot reach traced at " + name + ": " + ErrorText(error) + ". " + fix +
                                               ". PERFETTO_PRODUCER_SOCK_NAME picks another Unix socket.");
}

bool WouldBlock() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

std::string SocketName() {
  std::string name = Environment("PERFETTO_PRODUCER_SOCK_NAME");
  if (!name.empty()) return name;
  return access("/run/perfetto", X_OK) == 0 ? "/run/perfetto/traced-producer.sock" : "/tmp/perfetto-producer";
}

Channel::Channel(const std::string& socket_name) : socket_(platform::OpenUnixSocket()) {
  if (!socket_) FailToConnect(socket_name, errno);
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (socket_name.size() >= sizeof address.sun_path) FailToConnect(socket_name, ENAMETOOLONG);
  socket_name.copy(address.sun_path, socket_name.size());
  const bool is_abstract = address.sun_path[0] == '@';
  if (is_abstract) address.sun_path[0] = '\0';
  const socklen_t size = offsetof(sockaddr_un, sun_path) + socket_name.size() + (is_abstract ? 0 : 1);
  if (connect(socket_.get(), reinterpret_cast<sockaddr*>(&address), size) != 0) FailToConnect(socket_name, errno);

  ProtoWriter bind;
  bind.Bytes(frame::kServiceName, "ProducerPort");
  SendFrame(frame::kBind, bind.bytes());
}

void Channel::Exchange(const std::function<void()>& on_bound, const std::function<void(const Reply&)>& on_reply) {
  SendUnsent();
  ReceiveSome();
  std::string_view rest = received_;
  for (Reply reply; !broken_;) {
    const Decoded decoded = TakeReply(rest, reply);
    if (decoded == Decoded::kIncomplete) break;
    if (decoded == Decoded::kWhole && bound()) {
      on_reply(reply);
    } else if (decoded == Decoded::kWhole && reply.request_id == kBindRequest && reply.success &&
               !reply.methods.empty()) {
      service_id_ = reply.service_id;
      methods_.swap(reply.methods);
      on_bound();
    } else {
      Break();
    }
  }
  received_.erase(0, received_.size() - rest.size());
}

void Channel::Tell(std::string_view method, std::string_view arguments) { Invoke(method, arguments, true); }

uint64_t Channel::Ask(std::string_view method, std::string_view arguments) { return Invoke(method, arguments, false); }

uint64_t Channel::Invoke(std::string_view method, std::string_view arguments, bool drop_reply) {
  // An older daemon lacks some.
  const auto known = methods_.find(method);
  if (known == methods_.end()) return 0;
  ProtoWriter call;
  call.Varint(invoke::kServiceId, service_id_);
  call.Varint(invoke::kMethodId, known->second);
  call.Bytes(invoke::kArguments, arguments);
  call.Varint(invoke::kDropReply, drop_reply);
  SendFrame(frame::kInvoke, call.bytes());
  return last_request_;
}

void Channel::SendFrame(uint32_t field, std::string_view message) {
  if (unsent_.size() > kMaxUnsentBytes) Break();
  if (broken_) return;
  ProtoWriter body;
  body.Varint(frame::kRequestId, ++last_request_);
  body.Bytes(field, message);
  const auto size = static_cast<uint32_t>(body.size());
  unsent_.append(reinterpret_cast<const char*>(&size), sizeof size).append(body.bytes());
  SendUnsent();
}

void Channel::SendUnsent() {
  if (broken_ || unsent_.empty()) return;
  const ptrdiff_t sent = platform::Send(socket_.get(), unsent_.data(), unsent_.size());
  if (sent < 0 && !WouldBlock()) Break();
  if (sent > 0) unsent_.erase(0, sent);
}

// A bounded amount, so that a flood cannot keep the recorder from its other work.
void Channel::ReceiveSome() {
  char piece[16 * kKibibyte];
  while (!broken_ && received_.size() < 2 * kMaxFrameBytes) {
    int passed = -1;
    const ptrdiff_t size = platform::Receive(socket_.get(), piece, sizeof piece, passed);
    if (passed >= 0) passed_ = Descriptor(passed);
    if (size == 0 || (size < 0 && !WouldBlock())) Break();
    if (size <= 0) return;
    received_.append(piece, size);
  }
}

}  // namespace tracemark::traced
