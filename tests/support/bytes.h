// SPDX-License-Identifier: LGPL-2.1-or-later
// Test input written out byte by byte, and readable failures.
#pragma once

#include <ostream>
#include <string_view>

#include "bits/bytes.h"
#include "record/record.h"

namespace cammeta {

// hex("00 00 01 b2"); blanks are ignored.
ByteVector hex(std::string_view digits);
// binary("1 0 0010100"); blanks are ignored, and the last byte is filled with zeros.
ByteVector binary(std::string_view digits);
ByteVector ascii(std::string_view text);
ByteVector copy_of(Bytes bytes);
ByteVector operator+(ByteVector left, const ByteVector& right);

std::ostream& operator<<(std::ostream& out, const Rect& rect);
std::ostream& operator<<(std::ostream& out, const Window& window);
std::ostream& operator<<(std::ostream& out, const Record& record);

}  // namespace cammeta
