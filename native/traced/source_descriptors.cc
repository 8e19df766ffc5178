#include "traced/source_descriptors.h"

#include "core/categories.h"
#include "perfetto/proto_writer.h"
#include "traced/fields.h"
#include "traced/protocol.h"

namespace tracemark::traced {
namespace {

using perfetto::ProtoWriter;

constexpr size_t kMaxCategoryBytes = kMaxFrameBytes - 4 * kKibibyte;
// The ids of users' sources have 32 bits.
constexpr uint64_t kTrackEventId = uint64_t{1} << 32;

template <typename WriteMore>
std::string Describe(std::string_view name, uint64_t id, WriteMore write_more) {
  ProtoWriter out;
  out.Message(request::kSubject, [&] {
    out.Bytes(descriptor::kName, name);
    out.Varint(descriptor::kId, id);
    out.Varint(descriptor::kNotifiesOnStart, 1);
    out.Varint(descriptor::kNotifiesOnStop, 1);
    write_more(out);
  });
  return std::string(out.bytes());
}

}  // namespace

std::string DescribeTrackEvent() {
  ProtoWriter categories;
  VisitCategories([&](const Category& category) {
    ProtoWriter one;
    one.Bytes(descriptor::kCategoryName, category.name);
    if (!category.description.empty()) one.Bytes(descriptor::kCategoryDescription, category.description);
    for (const std::string& tag : category.Tags()) one.Bytes(descriptor::kCategoryTag, tag);
    if (categories.size() + one.size() < kMaxCategoryBytes) categories.Bytes(descriptor::kCategory, one.bytes());
  });
  return Describe(perfetto::kTrackEventName, kTrackEventId, [&](ProtoWriter& out) {
    out.Varint(descriptor::kHandlesStateClear, 1);
    out.Bytes(descriptor::kTrackEvent, categories.bytes());
  });
}

std::string DescribeSource(const perfetto::DataSource& source) {
  return Describe(source.name, source.id, [](ProtoWriter&) {});
}

}  // namespace tracemark::traced
