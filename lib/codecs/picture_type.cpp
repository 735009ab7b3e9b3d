// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/picture_type.h"

#include "bits/bit_reader.h"
#include "codecs/mpeg4.h"
#include "codecs/nal.h"

namespace cammeta {
namespace {

bool has_b_vop(Bytes frame) {
  for (mpeg4::UnitReader unit(frame); unit.next();) {
    if (unit.code() != mpeg4::vop_code) continue;
    BitReader in(frame.subspan(unit.offset() + mpeg4::code_size));
    return static_cast<mpeg4::Vop::Type>(in.bits(2)) == mpeg4::Vop::Type::bidirectional;
  }
  return false;
}

// H.264, clause 7.3.3.
bool is_h264_b_slice(BitReader in) {
  in.skip_bits(8);                                      // the unit's header
  nal::read_exp_golomb(in);                             // first_mb_in_slice
  return nal::read_exp_golomb(in) % 5 == 1 && in.ok();  // slice_type
}

// H.265, clause 7.3.6.1. The PPS can add bits ahead of slice_type, but only layered streams do.
bool is_h265_b_slice(BitReader in) {
  constexpr unsigned first_random_access_type = 16;
  if (nal::type(Codec::h265, in.u8()) >= first_random_access_type) return false;
  in.skip_bits(8);                                  // the rest of the unit's header
  if (!in.flag()) return false;                     // first_slice_segment_in_pic_flag
  nal::read_exp_golomb(in);                         // slice_pic_parameter_set_id
  return nal::read_exp_golomb(in) == 0 && in.ok();  // slice_type
}

}  // namespace

bool is_bidirectional(Codec codec, Bytes frame) {
  if (codec == Codec::mpeg4) return has_b_vop(frame);
  if (codec != Codec::h264 && codec != Codec::h265) return false;
  for (nal::UnitReader unit(codec, 0, frame); unit.next();) {
    if (unit.kind() != nal::Kind::slice) continue;
    const BitReader in(frame.subspan(unit.begin()));
    return codec == Codec::h264 ? is_h264_b_slice(in) : is_h265_b_slice(in);
  }
  return false;
}

}  // namespace cammeta
