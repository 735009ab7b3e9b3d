// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the pictures in an H.263 byte stream, standard or from the 3000 series.
#pragma once

#include <cstddef>
#include <optional>

#include "bits/bytes.h"
#include "record/limits.h"

namespace cammeta {

// A 3000-series header is a fixed part, the text with its zero byte, and the windows and their
// tail.
inline constexpr std::size_t h263_text_offset = 12;
inline constexpr std::size_t longest_h263_tail = 22;
inline constexpr std::size_t longest_h263_header =
    h263_text_offset + limits::text_bytes + 1 + longest_h263_tail;

// Finds where a picture ends: at the next picture start code that is not part of its header.
class H263Scanner {
 public:
  // `bytes` starts at the picture and grows from call to call, until `is_final`.
  std::optional<std::size_t> find_end(Bytes bytes, bool is_final);

 private:
  std::size_t searched_ = 1;
};

}  // namespace cammeta
