// Cuts Data Packets into packets, as a camera does.
#pragma once

#include <array>
#include <vector>

#include "vivotek/series6000/packet.h"

namespace cammeta::vivotek {

class Packetizer {
 public:
  // `largest_packet` counts the header, and is kept within what the format allows.
  explicit Packetizer(std::size_t largest_packet = 1460, std::uint16_t first_sequence = 0);

  std::vector<ByteVector> packetize(Medium medium, Bytes data_packet);

 private:
  std::size_t largest_payload_;
  std::array<std::uint16_t, 2> sequences_;
};

}  // namespace cammeta::vivotek
