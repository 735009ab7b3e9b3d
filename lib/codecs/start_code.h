// SPDX-License-Identifier: LGPL-2.1-or-later
// The 00 00 01 that separates units in H.264, H.265 and MPEG-4, and how data avoids it.
#pragma once

#include "bits/bytes.h"

namespace cammeta {

inline constexpr std::size_t start_code_size = 3;

// The offset of the first 00 00 01 at or after `from`, or the size of `bytes`.
std::size_t find_start_code(Bytes bytes, std::size_t from = 0);

// Removes the 03 of each 00 00 03. The result is `bytes` itself, or else lies in `scratch`.
Bytes unescape(Bytes bytes, ByteVector& scratch);

// Puts 03 wherever two zeros would be followed by 00, 01, 02 or 03.
ByteVector escape(Bytes bytes);

}  // namespace cammeta
