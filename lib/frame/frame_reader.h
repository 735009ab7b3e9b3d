// From a frame's bytes to its record.
#pragma once

#include <memory>
#include <optional>

#include "frame/vendor.h"

namespace cammeta {

// Keeps nothing from one frame to the next but its storage.
class FrameReader final : private PayloadVisitor {
 public:
  // The list must outlive the reader.
  explicit FrameReader(VendorList vendors);

  Picture read(FrameFormat format, Bytes frame);

  // Null when the last frame had nothing that could be read.
  Record* record() { return speaker_ ? &record_ : nullptr; }
  // That of the vendor whose record won.
  Authority authority() const { return authority_; }
  const std::optional<Damage>& damage() const { return damage_; }

 private:
  void visit(const Payload& payload) override;
  void read_payload(const Vendor& vendor, const Payload& payload, Record& into);

  VendorList vendors_;
  Record record_;
  std::unique_ptr<Record> other_;  // for the rare frame with two vendors
  ByteVector scratch_;
  const Vendor* speaker_ = nullptr;
  bool mixed_ = false;
  Authority authority_ = Authority::maker;
  std::size_t payloads_ = 0;
  std::optional<Damage> damage_;
};

}  // namespace cammeta
