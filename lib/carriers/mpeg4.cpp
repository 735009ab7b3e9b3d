// SPDX-License-Identifier: LGPL-2.1-or-later

#include "carriers/mpeg4.h"

#include "codecs/mpeg4.h"

namespace cammeta::mpeg4 {

FrameHead walk(Bytes frame, PayloadVisitor& visitor) {
  for (UnitReader unit(frame); unit.next();) {
    if (unit.code() == vop_code) return {Picture::start, unit.offset()};
    if (unit.code() != user_data_code) continue;
    const Bytes bytes = unit.bytes();
    visitor.visit({.carrier = Carrier::mpeg4_user_data,
                   .bytes = bytes.subspan(code_size),
                   .offset = unit.offset() + code_size,
                   .unit = {unit.offset(), bytes.size()}});
  }
  return {};
}

std::optional<ByteVector> wrap(Bytes payload) {
  if (find_start_code(payload) < payload.size()) return std::nullopt;
  ByteVector unit{0, 0, 1, user_data_code};
  append(unit, payload);
  return unit;
}

}  // namespace cammeta::mpeg4
