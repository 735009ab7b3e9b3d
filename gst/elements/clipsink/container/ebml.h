// SPDX-License-Identifier: LGPL-2.1-or-later
// The elements of EBML (RFC 8794), in which Matroska is written.
#pragma once

#include <bit>
#include <cstdint>
#include <functional>

#include "bits/bit_writer.h"

namespace cammeta::clipsink::ebml {

// Stands for the size of an element that is still being written.
inline constexpr std::uint64_t unknown_size = (std::uint64_t{1} << 56) - 1;
inline constexpr unsigned max_size_bytes = 8;
// Readers skip the content of a Void element.
inline constexpr std::uint32_t void_id = 0xEC;

inline void write_id(BitWriter& out, std::uint32_t id) {
  out.bits(id, (std::bit_width(id) + 7) / 8 * 8);
}

// Section 4. A size with all of its bits set would mean "unknown".
inline void write_size(BitWriter& out, std::uint64_t size, unsigned bytes = 1) {
  while (bytes < max_size_bytes && size + 1 >= std::uint64_t{1} << 7 * bytes) ++bytes;
  out.bits(std::uint64_t{1} << 7 * bytes | size, 8 * bytes);
}

inline void write_bytes(BitWriter& out, std::uint32_t id, Bytes bytes) {
  write_id(out, id);
  write_size(out, bytes.size());
  out.bytes(bytes);
}

inline void write_master(BitWriter& out, std::uint32_t id,
                         const std::function<void(BitWriter&)>& body) {
  BitWriter content;
  body(content);
  write_bytes(out, id, content.take());
}

// An unsigned integer or a date. It always takes eight bytes, so it can be replaced in place.
inline void write_integer(BitWriter& out, std::uint32_t id, std::uint64_t value) {
  write_id(out, id);
  write_size(out, sizeof value);
  out.bits(value, 64);
}

inline void write_float(BitWriter& out, std::uint32_t id, double value) {
  write_integer(out, id, std::bit_cast<std::uint64_t>(value));
}

// Writes what `body` writes if `is_wanted`, and otherwise a Void element of the same size, which
// must be at least nine bytes.
inline void write_or_reserve(BitWriter& out, bool is_wanted,
                             const std::function<void(BitWriter&)>& body) {
  BitWriter content;
  body(content);
  if (is_wanted) return out.bytes(content.take());
  const std::size_t padding = content.size() - 1 - max_size_bytes;
  write_id(out, void_id);
  write_size(out, padding, max_size_bytes);
  out.bytes(ByteVector(padding));
}

}  // namespace cammeta::clipsink::ebml
