// SPDX-License-Identifier: LGPL-2.1-or-later
// A target for each carrier, with whole frames, and for each vendor, with bare payloads.

#include <map>

#include "carriers/carriers.h"
#include "frame/frame_reader.h"
#include "state/camera_state.h"
#include "tests/fuzz/targets.h"
#include "tests/support/frames.h"
#include "tests/support/invariants.h"
#include "tests/support/specimens.h"
#include "vendors/vendors.h"
#include "vendors/vivotek/picture_header.h"

namespace cammeta {
namespace {

constexpr std::size_t carrier_count = static_cast<std::size_t>(Carrier::data_packet) + 1;

void check(const Record& record) {
  const std::string broken = broken_invariant(record);
  require(broken.empty(), broken);
}

void read_frame(Carrier carrier, Bytes input) {
  const std::uint8_t choice = take_byte(input);
  FrameReader reader(all_vendors());
  reader.read({carrier, static_cast<std::uint8_t>(choice % 5)}, input);
  if (reader.damage()) require(reader.damage()->offset <= input.size(), "damage outside the frame");
  if (carrier == Carrier::rtp_extension) rtp::classify(static_cast<Codec>(choice % 7), input);
  if (!reader.record()) return;

  check(*reader.record());
  CameraState state;
  state.update(*reader.record());
  require(!state.is_news(*reader.record()), "a record differs from itself");
}

void rewrite_h263(Bytes input) {
  read_frame(Carrier::h263_header, input);
  take_byte(input);
  const auto standard = vivotek::to_standard_h263(input);
  if (standard) require(standard->size() < input.size(), "the standard header is not shorter");
  const auto again = vivotek::to_vivotek_h263(typical_record(), input);
  if (again) require(vivotek::has_picture_header(*again), "our own header is not recognized");
}

void read_payload(const Vendor& vendor, Bytes input) {
  const std::uint8_t choice = take_byte(input);
  Payload payload{.carrier = static_cast<Carrier>(choice % carrier_count),
                  .truncated = choice >= 0x80};
  payload.tag = take_byte(input) << 8;
  payload.tag |= take_byte(input);
  payload.bytes = input;
  if (!vendor.reads.contains(payload.carrier) || !vendor.claims(payload)) return;

  Record record;
  ByteVector scratch;
  std::optional<Damage> damage;
  vendor.read({vendor.name, payload, record, scratch, damage});
  check(record);
  if (damage) require(damage->offset <= input.size(), "damage outside the payload");
}

struct PayloadSeeds final : PayloadVisitor {
  void visit(const Payload& payload) override {
    seeds.push_back(steering(static_cast<std::size_t>(payload.carrier)) + be16(payload.tag) +
                    copy_of(payload.bytes));
  }
  std::vector<ByteVector> seeds;
};

}  // namespace

void add_reader_targets(std::vector<FuzzTarget>& targets) {
  std::map<Carrier, std::vector<ByteVector>> frames;
  std::map<const Vendor*, PayloadSeeds> payloads;
  for (const Specimen& specimen : specimens()) {
    frames[specimen.format.carrier].push_back(steering(specimen.format.nal_length_size) +
                                              specimen.frame);
    ByteVector scratch;
    walk_frame(specimen.format, specimen.frame, payloads[specimen.vendor], scratch);
  }

  for (const auto& [each, seeds] : frames) {
    const Carrier carrier = each;
    if (carrier == Carrier::data_packet) continue;  // the depacketizer's target reads those
    targets.push_back({std::string(carrier_name(carrier)),
                       [carrier](Bytes input) { read_frame(carrier, input); }, seeds});
    if (carrier == Carrier::h263_header) targets.back().run = rewrite_h263;
  }
  for (const Vendor* vendor : all_vendors()) {
    targets.push_back({std::string(vendor->name),
                       [vendor](Bytes input) { read_payload(*vendor, input); },
                       payloads[vendor].seeds});
  }
}

}  // namespace cammeta
