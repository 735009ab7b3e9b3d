// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/h263.h"

#include <algorithm>
#include <bit>
#include <iterator>
#include <string_view>
#include <utility>

namespace cammeta::h263 {
namespace {

// By source format.
constexpr PictureSize standard_sizes[8] = {{},         {128, 96},  {176, 144},
                                           {352, 288}, {704, 576}, {1408, 1152}};
constexpr unsigned custom_format = 6;
constexpr unsigned square_pixels = 1;
constexpr unsigned custom_pixel_shape = 15;

// Clause 5.1.4: everything between the first eight bits of PTYPE and PEI.
void read_plus_fields(BitReader& in, Header& header) {
  unsigned format = 0;
  bool has_custom_clock = false;
  unsigned common_modes = 0;
  bool uses_new_tools = true;
  if (in.bits(3) == 1) {  // UFEP: the optional part follows
    format = in.bits(3);
    has_custom_clock = in.flag();
    uses_new_tools = in.flag();  // unrestricted vectors, which H.263+ codes differently
    common_modes = in.bits(2);
    uses_new_tools |= in.bits(7) != 0;  // Annexes I, J, K, N, R, S and T
    in.skip_bits(4);
  }
  const unsigned picture_type = in.bits(3);
  uses_new_tools |= in.bits(3) != 0;  // resampling, reduced resolution and the other rounding
  in.skip_bits(3);
  header.coding.multipoint = in.flag();
  if (header.coding.multipoint) in.skip_bits(2);

  header.size = standard_sizes[format];
  if (format == custom_format) {
    const unsigned pixel_shape = in.bits(4);
    header.size.width = static_cast<int>(in.bits(9) + 1) * 4;
    in.skip_bits(1);
    header.size.height = static_cast<int>(in.bits(9)) * 4;
    if (pixel_shape == custom_pixel_shape) in.skip_bits(16);
  }
  if (has_custom_clock) {
    constexpr std::int64_t base_clock_hz = 1'800'000;
    const std::int64_t conversion = in.flag() ? 1001 : 1000;
    header.tick = conversion * in.bits(7) * 1'000'000'000 / base_clock_hz;
    in.skip_bits(2);  // the high bits of the temporal reference
  }
  header.is_plus = true;
  header.is_intra = picture_type == 0;
  header.is_plain = !uses_new_tools && picture_type <= 1;
  header.coding.type.value |= (header.is_intra ? 0U : 1U) << 4 | common_modes << 1;
  if (header.is_plain) header.coding.quantizer = in.bits(5);
}

void write_baseline_fields(BitWriter& out, const Coding& coding, unsigned format) {
  out.bits(coding.type.with_format(format).value, PictureType::bits);
  out.bits(coding.quantizer, 5);
  out.flag(coding.multipoint);
  if (coding.multipoint) out.bits(0, 2);  // the first sub-bitstream
}

void write_plus_fields(BitWriter& out, const Coding& coding, PictureSize size) {
  out.bits(0b10, 2);
  out.bits(coding.type.indicators(), 3);
  out.bits(PictureType::extended_format, 3);
  out.bits(1, 3);  // UFEP: every picture states its size, so that a stream can be cut anywhere
  out.bits(custom_format, 3);
  out.bits(0, 2);  // the standard clock, and no unrestricted vectors
  out.bits(coding.type.common_modes(), 2);
  out.bits(0, 7);  // none of the other annexes
  out.bits(0b1000, 4);
  out.bits(coding.type.is_predicted() ? 1 : 0, 3);
  out.bits(0, 3);  // no resampling, full resolution, and baseline's rounding
  out.bits(0b001, 3);
  out.flag(coding.multipoint);
  if (coding.multipoint) out.bits(0, 2);
  out.bits(square_pixels, 4);
  out.bits(size.width / 4 - 1, 9);
  out.flag(true);
  out.bits(size.height / 4, 9);
  out.bits(coding.quantizer, 5);
}

// How many bits lie between the start of the macroblocks and the first GOB start code, which is
// sixteen zero bits and a one. Nothing if the picture has none.
std::optional<std::size_t> distance_to_first_gob(BitReader macroblocks) {
  const std::size_t skipped = macroblocks.bit_position() % 8;
  const Bytes bytes(macroblocks.here(), (macroblocks.bits_left() + 7) / 8);
  const std::string_view text = as_text(bytes);
  // Wherever sixteen zero bits lie, they cover a whole byte.
  std::size_t zero = text.find('\0', 1);
  while (zero != std::string_view::npos) {
    const std::size_t after = text.find_first_not_of('\0', zero);
    if (after == std::string_view::npos) break;
    const std::size_t run_begin = std::max(zero * 8 - std::countr_zero(bytes[zero - 1]), skipped);
    const std::size_t run_end = after * 8 + std::countl_zero(bytes[after]);
    if (run_end - run_begin >= 16) return run_end - 16 - skipped;
    zero = text.find('\0', after);
  }
  return std::nullopt;
}

// Ends the header. Stuffing ahead of a GOB must be shorter than a byte, and only a decoder can tell
// how much is there already. So the GOBs are aligned from here instead: each byte of supplemental
// data takes nine bits with its PEI flag, and moves the macroblocks by one bit within their bytes.
void write_supplement(BitWriter& out, std::size_t header_bits, const BitReader& macroblocks) {
  constexpr std::uint8_t do_nothing = 0x10;  // Annex L.3
  if (const auto distance = distance_to_first_gob(macroblocks)) {
    for (std::size_t at = header_bits + 1 + *distance; at % 8 != 0; at += 9) {
      out.flag(true);
      out.u8(do_nothing);
    }
  }
  out.flag(false);
}

}  // namespace

std::size_t find_picture(Bytes bytes, std::size_t from) {
  const std::string_view text = as_text(bytes);
  for (std::size_t at = text.find('\0', from); at < text.size() && at + 2 < text.size();
       at = text.find('\0', at + 1)) {
    // The five bits after the 1 number a group of blocks, and only a picture has number 0.
    if (bytes[at + 1] == 0 && (bytes[at + 2] & 0xFC) == 0x80) return at;
  }
  return bytes.size();
}

std::optional<Header> read_header(Bytes frame) {
  BitReader in(frame);
  Header header;
  Coding& coding = header.coding;
  const bool starts = in.bits(start_code_bits) == start_code;
  coding.temporal_reference = in.u8();
  coding.type.value = in.bits(8) << 5;
  if (!starts || !coding.type.has_markers()) return std::nullopt;

  if (coding.type.format() == PictureType::extended_format) {
    read_plus_fields(in, header);
  } else {
    coding.type.value |= in.bits(5);
    coding.quantizer = in.bits(5);
    coding.multipoint = in.flag();
    if (coding.multipoint) in.skip_bits(2);
    header.size = standard_sizes[coding.type.format()];
    header.is_intra = !coding.type.is_predicted();
    header.is_plain = !coding.type.is_pb_frame();
  }
  while (header.is_plain && in.flag()) in.skip_bits(8);  // PEI and PSUPP
  header.size_in_bits = in.bit_position();
  return in.ok() ? std::optional(header) : std::nullopt;
}

std::optional<ByteVector> write_picture(const Coding& coding, PictureSize size,
                                        BitReader macroblocks) {
  constexpr std::size_t baseline_bits = 49;
  constexpr std::size_t plus_bits = 97;
  const auto* standard = std::ranges::find(standard_sizes, size);
  const bool is_baseline = standard != std::end(standard_sizes);
  if (!is_baseline && (coding.type.has_unrestricted_vectors() || coding.type.is_pb_frame())) {
    return std::nullopt;
  }

  BitWriter out;
  out.bits(start_code, start_code_bits);
  out.u8(coding.temporal_reference);
  if (is_baseline) {
    write_baseline_fields(out, coding, standard - std::begin(standard_sizes));
  } else {
    write_plus_fields(out, coding, size);
  }
  write_supplement(out, (is_baseline ? baseline_bits : plus_bits) + (coding.multipoint ? 2 : 0),
                   macroblocks);
  return join(std::move(out), macroblocks);
}

ByteVector join(BitWriter header, BitReader macroblocks) {
  const unsigned odd_bits = macroblocks.bits_left() % 8;
  header.bits(macroblocks.bits(odd_bits), odd_bits);
  header.bytes(macroblocks.rest());
  return header.take();
}

}  // namespace cammeta::h263
