// SPDX-License-Identifier: LGPL-2.1-or-later
// How far a file has been read.
#pragma once

#include <cstdint>
#include <optional>

namespace cammeta::dump {

// Returns nothing for a size of 0, which stands for an unknown one.
inline std::optional<unsigned> percent_of(std::uintmax_t offset, std::uintmax_t size) {
  if (size == 0) return std::nullopt;
  return offset >= size ? 100 : static_cast<unsigned>(offset * 100 / size);
}

}  // namespace cammeta::dump
