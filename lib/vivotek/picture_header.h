// The 3000 series: an H.263 picture header with the camera's data woven into it.
#pragma once

#include <optional>

#include "frame/vendor.h"

namespace cammeta::vivotek {

// The values of `vivotek-picture-format` that mean the same in standard H.263.
inline constexpr std::uint32_t qcif_format = 2;
inline constexpr std::uint32_t cif_format = 3;

// Whether a frame starts with such a header, sound or not, rather than with a standard one.
bool has_picture_header(Bytes frame);

void read_picture_header(const Reading& reading);

// The frame under a standard header. Nothing if its header cannot be followed to the end.
std::optional<ByteVector> to_standard_h263(Bytes frame);

// The frame, standard or Vivotek's, under a header with this record. Nothing if it is not baseline
// H.263, or the record has no time from 1999 to 4095.
std::optional<ByteVector> to_vivotek_h263(const Record& record, Bytes frame);

}  // namespace cammeta::vivotek
