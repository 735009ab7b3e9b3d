// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/rtp_payload.h"

#include "bits/bit_reader.h"
#include "codecs/nal.h"

namespace cammeta {
namespace {

// RFC 6184, without the interleaved mode and the data partitions, which no camera uses.
bool fits_h264(Bytes payload) {
  const auto is_unit = [](unsigned type) { return type == 1 || (type >= 5 && type <= 12); };
  BitReader in(payload);
  const unsigned type = in.u8() & 0x9FU;
  if (nal::kind_of(Codec::h264, type) == nal::Kind::aggregation) {
    return in.u16() < payload.size() && is_unit(in.u8() & 0x9FU);
  }
  if (nal::kind_of(Codec::h264, type) == nal::Kind::fragment) {
    return in.bits(2) != 3 && is_unit(in.bits(6));
  }
  return is_unit(type);
}

// RFC 7798, for the base layer.
bool fits_h265(Bytes payload) {
  const auto is_unit = [](unsigned type) {
    return type <= 9 || (type >= 16 && type <= 21) || (type >= 32 && type <= 40);
  };
  BitReader in(payload);
  const unsigned type = in.bits(7);
  if (in.bits(6) != 0 || in.bits(3) == 0) return false;
  if (nal::kind_of(Codec::h265, type) == nal::Kind::aggregation) {
    return in.u16() < payload.size() && is_unit(in.bits(7));
  }
  if (nal::kind_of(Codec::h265, type) == nal::Kind::fragment) {
    return in.bits(2) != 3 && is_unit(in.bits(6));
  }
  return is_unit(type);
}

// RFC 6416: a frame starts with a start code.
bool fits_mpeg4(Bytes payload) { return starts_with(payload, {"\0\0\1", 3}); }

// RFC 2435: a frame starts at offset 0, with a known type, a quality and a size.
bool fits_jpeg(Bytes payload) {
  BitReader in(payload);
  return in.u32() == 0 && (in.u8() & 0xBEU) == 0 && in.u8() != 0;
}

// RFC 4629: a frame starts with the P bit, and the rest of the picture start code.
bool fits_h263(Bytes payload) { return BitReader(payload).bits(22) == 0x010020; }

}  // namespace

bool fits_rtp_payload(Codec codec, Bytes payload) {
  switch (codec) {
    case Codec::h264:
      return fits_h264(payload);
    case Codec::h265:
      return fits_h265(payload);
    case Codec::mpeg4:
      return fits_mpeg4(payload);
    case Codec::jpeg:
      return fits_jpeg(payload);
    case Codec::h263:
      return fits_h263(payload);
    default:
      return false;
  }
}

}  // namespace cammeta
