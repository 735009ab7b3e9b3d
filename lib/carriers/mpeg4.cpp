#include "carriers/mpeg4.h"

#include "carriers/start_code.h"

namespace cammeta::mpeg4 {

FrameHead walk(Bytes frame, PayloadVisitor& visitor) {
  std::size_t at = find_start_code(frame);
  while (at + start_code_size < frame.size()) {
    const std::uint8_t code = frame[at + start_code_size];
    if (code == vop_code) return {Picture::start, at};

    const std::size_t begin = at + start_code_size + 1;
    const std::size_t end = find_start_code(frame, begin);
    if (code == user_data_code) {
      visitor.visit({.carrier = Carrier::mpeg4_user_data,
                     .bytes = frame.subspan(begin, end - begin),
                     .offset = begin,
                     .unit = {at, end - at}});
    }
    at = end;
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
