// SPDX-License-Identifier: LGPL-2.1-or-later
// Write, then read. The input is a stored record, which can hold any value in any field.

#include "frame/frame_reader.h"
#include "frame/frame_writer.h"
#include "tests/fuzz/targets.h"
#include "tests/support/bytes.h"
#include "tests/support/invariants.h"
#include "tests/support/specimens.h"
#include "vendors/native/native.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

Record record_from(Bytes fields) {
  const ByteVector bytes = ascii(native::uuid) + steering(native::version) + copy_of(fields);
  const Payload payload{.carrier = Carrier::h264_sei, .bytes = bytes};
  Record record;
  ByteVector scratch;
  std::optional<Damage> damage;
  native::read({"native", payload, record, scratch, damage});
  record.erase(fields::carrier);
  return record;
}

void write_then_read(bool stored, Bytes input) {
  static const std::vector<FrameFormat> formats = all_formats();
  const FrameFormat format = formats[take_byte(input) % formats.size()];
  const auto codec = static_cast<Codec>(take_byte(input) % 7);
  const Record record = record_from(input);
  const ByteVector plain = plain_frame(format);

  for (const Vendor* vendor : all_vendors()) {
    if (!vendor->writes.contains(format.carrier) || stored != (vendor == &native::vendor)) continue;
    const Splice splice = write_frame(*vendor, record, {format, codec, plain, true, "PCMU"});
    if (splice.head.empty()) continue;
    FrameReader reader(all_vendors());
    require(reader.read(format, splice.apply(plain)) == Picture::start, "the picture is lost");
    Record back = reader.record() ? *reader.record() : Record();
    require(broken_invariant(back).empty(), broken_invariant(back));

    // Raw blocks are written as they are, and may pose as damaged ones that we know.
    if (reader.damage() && (stored || !record.has(fields::unknown))) {
      require(false, reader.damage()->describe());
    }
    back.erase(fields::carrier);
    if (stored) require(back == record, "the stored record came back different");
  }
}

}  // namespace

void add_writer_targets(std::vector<FuzzTarget>& targets) {
  std::vector<ByteVector> seeds;
  for (const Specimen& specimen : specimens()) {
    FrameReader reader(all_vendors());
    reader.read(specimen.format, specimen.frame);
    const ByteVector stored = native::write(*reader.record(), {{Carrier::h264_sei}})[0].bytes;
    seeds.push_back(steering(seeds.size()) + steering(seeds.size() / 3) +
                    copy_of(Bytes(stored).subspan(native::uuid.size() + 1)));
  }
  targets.push_back({"write-makers", [](Bytes input) { write_then_read(false, input); }, seeds});
  targets.push_back({"write-native", [](Bytes input) { write_then_read(true, input); }, seeds});
}

}  // namespace cammeta
