// The bounded reader that every decoder uses.
#pragma once

#include <cstddef>
#include <cstdint>

#include "bits/bytes.h"

namespace cammeta {

// Reads big-endian values, most significant bit first. A read past the end gives zero or no bytes
// and clears ok() for good, so a decoder reads a whole table and checks once.
class BitReader {
 public:
  explicit BitReader(Bytes bytes) : bytes_(bytes) {}

  bool ok() const { return ok_; }
  bool at_end() const { return bits_left() == 0; }
  std::size_t bits_left() const { return bytes_.size() * 8 - position_; }
  std::size_t bytes_left() const { return bits_left() / 8; }
  std::size_t bit_position() const { return position_; }
  // The byte that holds the next bit.
  const std::uint8_t* here() const { return bytes_.data() + position_ / 8; }

  // `count` is at most 32.
  std::uint32_t bits(unsigned count) {
    if (!has(count)) return 0;
    const std::size_t end = position_ + count;
    std::uint64_t value = 0;
    for (std::size_t i = position_ / 8; i * 8 < end; ++i) value = value << 8 | bytes_[i];
    position_ = end;
    return static_cast<std::uint32_t>(value >> (-end % 8) & ((std::uint64_t{1} << count) - 1));
  }

  bool flag() { return bits(1) != 0; }
  std::uint8_t u8() { return static_cast<std::uint8_t>(whole<1>()); }
  std::uint16_t u16() { return static_cast<std::uint16_t>(whole<2>()); }
  std::uint32_t u32() { return whole<4>(); }

  void skip_bits(std::size_t count) {
    if (has(count)) position_ += count;
  }

  // The next `count` bytes, from the next byte boundary.
  Bytes bytes(std::size_t count) {
    position_ += -position_ % 8;
    if (count > bytes_left()) {
      fail();
      return {};
    }
    const Bytes taken = bytes_.subspan(position_ / 8, count);
    position_ += count * 8;
    return taken;
  }

  Bytes rest() { return bytes(bytes_left()); }

  // Steps over bytes of one value, from a byte boundary.
  void skip_fill(std::uint8_t fill) {
    while (bits_left() >= 8 && *here() == fill) position_ += 8;
  }

 private:
  bool has(std::size_t count) {
    if (count <= bits_left()) return true;
    fail();
    return false;
  }

  void fail() {
    ok_ = false;
    position_ = bytes_.size() * 8;
  }

  template <unsigned Size>
  std::uint32_t whole() {
    if (position_ % 8 != 0) return bits(Size * 8);
    if (!has(Size * 8)) return 0;
    std::uint32_t value = 0;
    for (unsigned i = 0; i < Size; ++i) value = value << 8 | here()[i];
    position_ += Size * 8;
    return value;
  }

  Bytes bytes_;
  std::size_t position_ = 0;
  bool ok_ = true;
};

}  // namespace cammeta
