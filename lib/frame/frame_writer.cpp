// SPDX-License-Identifier: LGPL-2.1-or-later

#include "frame/frame_writer.h"

#include <algorithm>

#include "carriers/carriers.h"
#include "codecs/h263.h"

namespace cammeta {
namespace {

struct OldPayloads final : PayloadVisitor {
  explicit OldPayloads(const Vendor& of) : vendor(of) {}

  void visit(const Payload& payload) override {
    if (!vendor.claims(payload)) return;
    found = true;
    if (payload.unit.size > 0) units.push_back(payload.unit);
  }

  const Vendor& vendor;
  bool found = false;
  std::vector<Extent> units;
};

const char* why_nothing_fits(const Destination& to) {
  if (to.format.carrier != Carrier::h263_header) {
    return "the format has no place for this record in this frame";
  }
  if (const auto header = h263::read_header(to.frame); header && !header->is_plain) {
    return "the picture is a PB-frame or uses a tool of H.263+, such as slices or alternating "
           "rounding, which the format's picture header cannot signal";
  }
  return "the picture header needs one of the format's own picture sizes, and a time from 1999 to "
         "4095";
}

}  // namespace

ByteVector Splice::apply(Bytes frame) const {
  ByteVector whole = head;
  append(whole, frame.subspan(replaced));
  return whole;
}

Splice write_frame(const Vendor& vendor, const Record& record, const Destination& to) {
  OldPayloads old(vendor);
  ByteVector scratch;
  const FrameHead head = walk_frame(to.format, to.frame, old, scratch);
  if (head.picture != Picture::start) return {};

  const std::vector<NewPayload> payloads = vendor.write(record, to);
  if (payloads.empty()) return {.problem = why_nothing_fits(to)};
  if (to.format.carrier == Carrier::rtp_extension) {
    if (rtp::read_header(to.frame)->has_extension && !old.found) {
      return {.problem = "the RTP packet has another extension, and can have only one"};
    }
    return {rtp::header_with_extension(to.frame, payloads[0]), head.insert_at};
  }

  Splice splice;
  ByteVector fresh;
  for (const NewPayload& payload : payloads) {
    const auto unit = wrap_payload(to.format, payload, to.frame.subspan(head.insert_at));
    if (unit) {
      append(fresh, *unit);
    } else {
      splice.problem = "a block is too long for its carrier, or would look like a start code";
    }
  }
  if (fresh.empty()) return splice;
  if (to.format.carrier == Carrier::h263_header) return {std::move(fresh), to.frame.size()};

  const auto keep_until = [&](std::size_t end) {
    if (end <= splice.replaced) return;
    append(splice.head, to.frame.subspan(splice.replaced, end - splice.replaced));
    splice.replaced = end;
  };
  const auto cut = [&](const Extent& unit) {
    keep_until(unit.offset);
    splice.replaced = unit.offset + unit.size;
  };
  const auto later = std::ranges::lower_bound(old.units, head.insert_at, {}, &Extent::offset);
  std::for_each(old.units.begin(), later, cut);
  keep_until(head.insert_at);
  append(splice.head, fresh);
  std::for_each(later, old.units.end(), cut);
  return splice;
}

}  // namespace cammeta
