// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/nal.h"

#include "bits/bit_writer.h"

namespace cammeta::nal {

bool append_unit(ByteVector& frame, std::size_t length_size, Bytes unit) {
  BitWriter prefix;
  if (length_size == 0) {
    prefix.u32(1);
  } else if (std::uint64_t{unit.size()} >> length_size * 8 == 0) {
    prefix.bits(unit.size(), length_size * 8);
  } else {
    return false;
  }
  append(frame, prefix.take());
  append(frame, unit);
  return true;
}

std::uint8_t length_size_in(Codec codec, Bytes configuration) {
  // lengthSizeMinusOne is the low two bits of this byte.
  const std::size_t offset = codec == Codec::h264 ? 4 : 21;
  return offset < configuration.size() ? (configuration[offset] & 3) + 1 : 4;
}

}  // namespace cammeta::nal
