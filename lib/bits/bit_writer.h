// SPDX-License-Identifier: LGPL-2.1-or-later
// The writer that every encoder uses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "bits/bytes.h"

namespace cammeta {

// Writes big-endian values, most significant bit first. The last byte is filled with zero bits.
class BitWriter {
 public:
  // Writes the low `count` bits of `value`.
  void bits(std::uint64_t value, unsigned count) {
    while (count > 0) {
      if (free_bits_ == 0) {
        bytes_.push_back(0);
        free_bits_ = 8;
      }
      const unsigned step = count < free_bits_ ? count : free_bits_;
      count -= step;
      free_bits_ -= step;
      bytes_.back() |=
          static_cast<std::uint8_t>((value >> count & ((1U << step) - 1)) << free_bits_);
    }
  }

  void flag(bool value) { bits(value ? 1 : 0, 1); }
  void u8(std::uint64_t value) { bits(value, 8); }
  void u16(std::uint64_t value) { bits(value, 16); }
  void u32(std::uint64_t value) { bits(value, 32); }

  // Continues from wherever the last bit ended.
  void bytes(Bytes bytes) {
    if (free_bits_ == 0) {
      append(bytes_, bytes);
      return;
    }
    for (const std::uint8_t byte : bytes) u8(byte);
  }

  // Fills with zero bits up to a multiple of `size` bytes.
  void align(std::size_t size = 1) {
    free_bits_ = 0;
    bytes_.resize((bytes_.size() + size - 1) / size * size);
  }

  std::size_t size() const { return bytes_.size(); }

  ByteVector take() {
    free_bits_ = 0;
    return std::exchange(bytes_, {});
  }

 private:
  ByteVector bytes_;
  unsigned free_bits_ = 0;
};

}  // namespace cammeta
