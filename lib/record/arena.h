// SPDX-License-Identifier: LGPL-2.1-or-later
// The bytes of a record's texts and raw data.
#pragma once

#include <algorithm>
#include <cstdint>

#include "bits/bytes.h"

namespace cammeta {

// A vector's insert() costs more than copying the few bytes of a field.
class Arena {
 public:
  struct Range {
    std::uint32_t offset;
    std::uint32_t size;
  };

  explicit Arena(std::size_t room) : bytes_(room) {}

  void clear() { used_ = 0; }

  Range store(Bytes data) {
    const Range where{used_, static_cast<std::uint32_t>(data.size())};
    used_ += where.size;
    if (used_ > bytes_.size()) [[unlikely]] {
      bytes_.resize(used_);
    }
    std::copy(data.begin(), data.end(), bytes_.data() + where.offset);
    return where;
  }

  Bytes operator[](Range where) const { return {bytes_.data() + where.offset, where.size}; }

 private:
  ByteVector bytes_;
  std::uint32_t used_ = 0;
};

}  // namespace cammeta
