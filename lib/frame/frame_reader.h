// SPDX-License-Identifier: LGPL-2.1-or-later
// From a frame's bytes to its record.
#pragma once

#include <memory>
#include <optional>

#include "frame/vendor.h"

namespace cammeta {

// For logging, which the library does not do itself.
class PayloadObserver {
 public:
  // `claimed_by` is null for a payload that no vendor knows.
  virtual void on_payload(const Payload& payload, const Vendor* claimed_by) const = 0;

 protected:
  ~PayloadObserver() = default;
};

// Keeps nothing from one frame to the next but its storage.
class FrameReader final : private PayloadVisitor {
 public:
  // The list must outlive the reader.
  explicit FrameReader(VendorList vendors);

  void set_observer(const PayloadObserver* observer) { observer_ = observer; }

  Picture read(FrameFormat format, Bytes frame);

  // Null when the last frame had nothing that could be read.
  Record* record() { return vendor_ ? &record_ : nullptr; }
  // The authority of the vendor whose record won.
  Authority authority() const { return authority_; }
  const std::optional<Damage>& damage() const { return damage_; }

 private:
  void visit(const Payload& payload) override;
  void read_payload(const Vendor& vendor, const Payload& payload, Record& into);

  VendorList vendors_;
  const PayloadObserver* observer_ = nullptr;
  Record record_;
  std::unique_ptr<Record> other_;  // for the rare frame with two vendors
  ByteVector scratch_;
  // The first vendor that gave this frame a record, and whether another has added to it.
  const Vendor* vendor_ = nullptr;
  bool mixed_ = false;
  Authority authority_ = Authority::maker;
  std::size_t payloads_ = 0;
  std::optional<Damage> damage_;
};

}  // namespace cammeta
