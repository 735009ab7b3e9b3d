// SPDX-License-Identifier: LGPL-2.1-or-later

#include "frame/frame_reader.h"
#include "tests/fuzz/targets.h"
#include "tests/support/bytes.h"
#include "tests/support/invariants.h"
#include "tests/support/packetizer.h"
#include "tests/support/specimens.h"
#include "vendors/vendors.h"
#include "vendors/vivotek/series6000/depacketizer.h"

namespace cammeta {
namespace {

struct Listener final : vivotek::DataPacketListener {
  void on_data_packet(Bytes data_packet) override {
    require(data_packet.size() >= vivotek::header_size, "a Data Packet with no header");
    delivered += data_packet.size();
    reader.read({Carrier::data_packet}, data_packet);
    if (reader.record())
      require(broken_invariant(*reader.record()).empty(), "an impossible record");
  }
  void on_problem(vivotek::Problem /*problem*/,
                  std::optional<vivotek::Medium> /*medium*/) override {}

  FrameReader reader{vendor_named("vivotek")};
  std::size_t delivered = 0;
};

void depacketize(Bytes input) {
  const std::size_t chunk_size = take_byte(input) * 4 + 1;
  const std::size_t break_every = take_byte(input);
  const std::size_t size = input.size();
  Listener listener;
  vivotek::Depacketizer depacketizer(listener);
  for (std::size_t count = 1; !input.empty(); ++count) {
    const Bytes chunk = input.first(std::min(chunk_size, input.size()));
    // A copy, so that the sanitizer sees a view that outlives its chunk.
    depacketizer.push(copy_of(chunk));
    if (break_every > 0 && count % break_every == 0) depacketizer.mark_break();
    input = input.subspan(chunk.size());
  }
  depacketizer.finish();
  require(listener.delivered <= 2 * size, "more came out than went in");
}

}  // namespace

ByteVector series6000_stream(std::size_t packet_size) {
  const ByteVector frame = plain_frame({Carrier::data_packet});
  Record record = typical_record();
  record.set(fields::audio_rate, 8000);
  record.set(fields::audio_unit_sizes, std::vector<std::uint32_t>{4, 4});

  vivotek::Packetizer packetizer(packet_size, 65534);
  ByteVector stream;
  for (const Codec codec : {Codec::mpeg4, Codec::audio, Codec::h264, Codec::jpeg, Codec::audio}) {
    const ByteVector whole =
        vivotek::write_application_data(
            record, {{Carrier::data_packet}, codec, frame, true, "MPEG4-GENERIC"}) +
        frame;
    const auto medium = codec == Codec::audio ? vivotek::Medium::audio : vivotek::Medium::video;
    for (const ByteVector& packet :
         packet_size == 0 ? std::vector<ByteVector>{whole} : packetizer.packetize(medium, whole)) {
      append(stream, packet);
    }
  }
  return stream;
}

void add_depacketizer_target(std::vector<FuzzTarget>& targets) {
  targets.push_back({"depacketizer",
                     depacketize,
                     {hex("00 00") + series6000_stream(0), hex("07 00") + series6000_stream(30),
                      hex("ff 00") + series6000_stream(1460)}});
}

}  // namespace cammeta
