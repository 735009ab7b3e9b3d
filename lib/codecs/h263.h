// SPDX-License-Identifier: LGPL-2.1-or-later
// The picture header of H.263 (ITU-T H.263, clause 5.1), both baseline and H.263+.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"

namespace cammeta::h263 {

inline constexpr std::uint32_t start_code = 0x20;
inline constexpr unsigned start_code_bits = 22;
// The whole bytes that it takes to recognize a picture start code.
inline constexpr std::size_t start_code_bytes = 3;

inline bool starts_picture(Bytes bytes) {
  return BitReader(bytes).bits(start_code_bits) == start_code;
}

// The offset of the first picture start code at or after `from`, or the size of `bytes`.
std::size_t find_picture(Bytes bytes, std::size_t from = 0);

struct PictureSize {
  int width = 0;  // 0 where the header does not say
  int height = 0;

  bool operator==(const PictureSize&) const = default;
};

// The 13 bits of a baseline PTYPE.
struct PictureType {
  static constexpr unsigned bits = 13;
  // The source format that announces H.263+.
  static constexpr unsigned extended_format = 7;

  std::uint32_t value = 0b10 << 11;

  bool has_markers() const { return value >> 11 == 0b10; }
  // Split screen, document camera and freeze release.
  unsigned indicators() const { return value >> 8 & 7; }
  unsigned format() const { return value >> 5 & 7; }
  bool is_predicted() const { return (value >> 4 & 1) != 0; }
  bool has_unrestricted_vectors() const { return (value >> 3 & 1) != 0; }
  // Arithmetic coding and advanced prediction, which mean the same in H.263+.
  unsigned common_modes() const { return value >> 1 & 3; }
  bool is_pb_frame() const { return (value & 1) != 0; }

  PictureType with_format(unsigned format) const { return {(value & ~(7U << 5)) | format << 5}; }
};

// What a baseline header says about the macroblocks behind it.
struct Coding {
  std::uint8_t temporal_reference = 0;
  PictureType type;
  std::uint8_t quantizer = 0;
  bool multipoint = false;
};

struct Header {
  // For H.263+, as much as a baseline header could say.
  Coding coding;
  bool is_intra = false;
  bool is_plus = false;
  // An H.263+ header need not repeat the size and the clock.
  PictureSize size;
  // What the temporal reference counts, in nanoseconds.
  std::int64_t tick = 1'001'000'000'000 / 30000;
  // Whether `coding` and `size` are all that a decoder needs for the macroblocks. They are not for
  // a PB-frame, or for a picture that uses one of the tools that H.263+ added.
  bool is_plain = false;
  // Where the macroblocks begin, for a plain picture.
  std::size_t size_in_bits = 0;
};

// Nothing unless the frame starts with a standard header.
std::optional<Header> read_header(Bytes frame);

// A picture made of a standard header and these macroblocks. The header is baseline for one of the
// five standard sizes, and otherwise H.263+ with a custom picture format; the format in `coding` is
// ignored. The first GOB start code falls on a byte boundary, and so do all that were aligned with
// it. Nothing if H.263+ is needed and would give the macroblocks another meaning.
std::optional<ByteVector> write_picture(const Coding& coding, PictureSize size,
                                        BitReader macroblocks);

// Appends the rest of `macroblocks` to a header, from wherever the header's last bit ended.
ByteVector join(BitWriter header, BitReader macroblocks);

}  // namespace cammeta::h263
