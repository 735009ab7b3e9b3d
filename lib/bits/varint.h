// SPDX-License-Identifier: LGPL-2.1-or-later
// The variable-length integers of cammeta's stored formats: groups of 7 bits, lowest first, in
// which the top bit of a byte says that another follows.
#pragma once

#include <cstdint>
#include <utility>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"

namespace cammeta {

inline void put_number(BitWriter& out, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) out.u8(number | 0x80);
  out.u8(number);
}

inline void put_sized(BitWriter& out, Bytes bytes) {
  put_number(out, bytes.size());
  out.bytes(bytes);
}

// Maps 0, -1, 1, -2 to 0, 1, 2, 3, so that small negative numbers are short too.
constexpr std::uint64_t zigzag(std::uint64_t twos_complement) {
  return twos_complement << 1 ^ -(twos_complement >> 63);
}

constexpr std::int64_t unzigzag(std::uint64_t number) {
  return static_cast<std::int64_t>(number >> 1 ^ -(number & 1));
}

// Like BitReader, it clears ok() for good at the first number that is cut off or too large.
class VarintReader {
 public:
  explicit VarintReader(Bytes bytes) : in_(bytes) {}

  bool ok() const { return in_.ok() && fits_; }
  bool more() const { return ok() && !in_.at_end(); }
  const std::uint8_t* here() const { return in_.here(); }
  std::uint8_t byte() { return in_.u8(); }

  template <typename Unsigned = std::uint64_t>
  Unsigned number() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const std::uint8_t next = in_.u8();
      value |= std::uint64_t{next & 0x7FU} << shift;
      if (next >= 0x80) continue;
      fits_ &= std::in_range<Unsigned>(value);
      return static_cast<Unsigned>(value);
    }
    fits_ = false;
    return 0;
  }

  Bytes sized() { return in_.bytes(number<std::uint32_t>()); }

 private:
  BitReader in_;
  bool fits_ = true;
};

}  // namespace cammeta
