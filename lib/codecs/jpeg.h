// SPDX-License-Identifier: LGPL-2.1-or-later
// The markers and segments of JPEG (ITU-T T.81, Annex B).
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "bits/bit_reader.h"

namespace cammeta::jpeg {

// A marker is FF and one of these bytes.
inline constexpr std::uint8_t start_of_image = 0xD8;
inline constexpr std::uint8_t end_of_image = 0xD9;
inline constexpr std::uint8_t start_of_scan = 0xDA;
inline constexpr std::uint8_t app0 = 0xE0;
inline constexpr std::uint8_t app1 = 0xE1;
inline constexpr std::uint8_t app2 = 0xE2;
inline constexpr std::uint8_t comment = 0xFE;

inline constexpr std::size_t marker_size = 2;
// The marker and the length.
inline constexpr std::size_t segment_header_size = 4;

struct Marker {
  // 0 if the bytes ended first. A search can then go on from `offset` when there are more.
  std::uint8_t code = 0;
  std::size_t offset = 0;
  // Where the segment ends by its own length, which may be past the end of the bytes. The start and
  // end of an image and the start of a scan count as their marker alone.
  std::size_t end = 0;
};

// The first marker at or after `at`. Cameras leave stray bytes between segments, so this steps over
// those, and over fill, restart markers and reserved codes.
inline Marker find_marker(Bytes bytes, std::size_t at) {
  while (at + 1 < bytes.size()) {
    if (bytes[at] != 0xFF) {
      at = std::min(as_text(bytes).find('\xFF', at), bytes.size());
      continue;
    }
    const std::uint8_t code = bytes[at + 1];
    if (code >= start_of_image && code <= start_of_scan) return {code, at, at + marker_size};

    const bool is_restart = code >= 0xD0 && code < start_of_image;
    if (code >= 0xC0 && code != 0xFF && !is_restart) {
      BitReader in(bytes.subspan(at + marker_size));
      const std::size_t length = in.u16();  // counts itself
      if (!in.ok()) break;
      if (length >= 2) return {code, at, at + marker_size + length};
    }
    ++at;
  }
  return {.offset = at, .end = at};
}

}  // namespace cammeta::jpeg
