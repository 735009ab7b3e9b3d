// SPDX-License-Identifier: LGPL-2.1-or-later
// The bounded reader that every decoder uses.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "bits/bytes.h"

namespace cammeta {

// Reads big-endian values, most significant bit first. A read past the end gives zero or no bytes
// and clears ok() for good, so a decoder reads a whole table and checks once.
class BitReader {
 public:
  explicit BitReader(Bytes bytes) : data_(bytes.data()), end_(bytes.size() * 8) {}

  bool ok() const { return position_ <= end_; }
  bool at_end() const { return position_ >= end_; }
  std::size_t bit_position() const { return std::min(position_, end_); }
  std::size_t bits_left() const { return end_ - bit_position(); }
  std::size_t bytes_left() const { return bits_left() / 8; }
  // The byte that holds the next bit.
  const std::uint8_t* here() const { return data_ + bit_position() / 8; }

  // `count` is at most 32.
  [[gnu::always_inline]] std::uint32_t bits(unsigned count) {
    const std::size_t start = position_;
    position_ += count;
    if (!ok()) return 0;
    std::uint64_t value = 0;
    if (start % 8 + count <= 8 && count > 0) {
      value = data_[start / 8];
    } else {
      for (std::size_t i = start / 8; i * 8 < position_; ++i) value = value << 8 | data_[i];
    }
    return static_cast<std::uint32_t>(value >> (-position_ % 8) &
                                      ((std::uint64_t{1} << count) - 1));
  }

  [[gnu::always_inline]] bool flag() {
    const std::size_t at = position_++;
    return ok() && (data_[at / 8] << at % 8 & 0x80) != 0;
  }
  [[gnu::always_inline]] std::uint8_t u8() { return static_cast<std::uint8_t>(whole<1>()); }
  [[gnu::always_inline]] std::uint16_t u16() { return static_cast<std::uint16_t>(whole<2>()); }
  [[gnu::always_inline]] std::uint32_t u32() { return whole<4>(); }
  std::uint64_t u64() {
    const std::uint64_t high = u32();
    return high << 32 | u32();
  }

  void skip_bits(std::size_t count) { position_ += std::min(count, end_ + 1); }

  // The next `count` bytes, from the next byte boundary.
  [[gnu::always_inline]] Bytes bytes(std::size_t count) {
    const std::size_t start = (position_ + 7) / 8;
    position_ = (start + std::min(count, end_ + 1)) * 8;
    return ok() ? Bytes{data_ + start, count} : Bytes{};
  }

  Bytes rest() { return bytes(bytes_left()); }

  // Steps over bytes of one value, from a byte boundary.
  void skip_fill(std::uint8_t fill) {
    while (position_ + 8 <= end_ && data_[position_ / 8] == fill) position_ += 8;
  }

 private:
  template <unsigned Size>
  [[gnu::always_inline]] std::uint32_t whole() {
    if (position_ % 8 != 0) return bits(Size * 8);
    const std::size_t start = position_ / 8;
    position_ += std::size_t{Size} * 8;
    if (!ok()) return 0;
    std::uint32_t value = 0;
#pragma GCC unroll 4
    for (unsigned i = 0; i < Size; ++i) value = value << 8 | data_[start + i];
    return value;
  }

  const std::uint8_t* data_;
  std::size_t end_;
  // Runs on past the end, so that in a table of fixed widths the compiler knows it at each field.
  std::size_t position_ = 0;
};

}  // namespace cammeta
