// SPDX-License-Identifier: LGPL-2.1-or-later

#include "frame/frame_reader.h"

#include "carriers/carriers.h"

namespace cammeta {
namespace {

constexpr std::size_t usual_scratch = 1024;
// A larger scratch buffer is freed after the frame, so that one huge SEI does not keep its memory.
constexpr std::size_t most_scratch_kept = 16 * 1024;

bool says_nothing(const Record& record) { return record.empty() && record.none().empty(); }

}  // namespace

std::string Damage::describe() const {
  return std::string(vendor) + " metadata: " + field + " at byte " + std::to_string(offset) + ": " +
         problem;
}

FrameReader::FrameReader(VendorList vendors) : vendors_(vendors) {
  scratch_.reserve(usual_scratch);
}

Picture FrameReader::read(FrameFormat format, Bytes frame) {
  vendor_ = nullptr;
  mixed_ = false;
  payloads_ = 0;
  damage_.reset();

  const FrameHead head = walk_frame(format, frame, *this, scratch_);
  if (scratch_.capacity() > most_scratch_kept) scratch_ = ByteVector();

  if (vendor_) {
    record_.set_ascii(fields::carrier, carrier_name(format.carrier));
    if (damage_) record_.set(fields::damaged, true);
  }
  return head.picture;
}

void FrameReader::visit(const Payload& payload) {
  for (const Vendor* vendor : vendors_) {
    if (!vendor->reads.contains(payload.carrier) || !vendor->claims(payload)) continue;
    if (observer_) observer_->on_payload(payload, vendor);

    if (++payloads_ > limits::payloads) {
      if (!damage_) damage_ = {vendor->name, "payload", limits::too_many_payloads, payload.offset};
    } else if (!vendor_) {
      record_.clear();
      read_payload(*vendor, payload, record_);
      authority_ = vendor->authority;
      if (!says_nothing(record_)) vendor_ = vendor;
    } else if (vendor_ == vendor && !mixed_) {
      read_payload(*vendor, payload, record_);
    } else {
      if (!other_) other_ = std::make_unique<Record>();
      other_->clear();
      read_payload(*vendor, payload, *other_);
      if (says_nothing(*other_)) return;
      const bool wins = vendor->authority > authority_;
      merge(record_, *other_, wins);
      if (wins) authority_ = vendor->authority;
      mixed_ = true;
    }
    return;
  }
  if (observer_) observer_->on_payload(payload, nullptr);
}

void FrameReader::read_payload(const Vendor& vendor, const Payload& payload, Record& into) {
  const PayloadReading reading(vendor.name, payload, into, scratch_, damage_);
  vendor.read(reading);
  if (payload.truncated) {
    reading.damage("payload", "cut short by the end of the frame", payload.bytes.data());
  }
  if (const auto& refusal = into.refusal()) {
    reading.damage(refusal->field->name, refusal->reason, payload.bytes.data());
  }
  // A stored record names the vendor that it came from, or has none.
  if (vendor.authority != Authority::stored && !says_nothing(into) && !into.has(fields::vendor)) {
    into.set_ascii(fields::vendor, vendor.name);
  }
}

}  // namespace cammeta
