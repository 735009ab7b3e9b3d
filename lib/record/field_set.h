// SPDX-License-Identifier: LGPL-2.1-or-later
// A set of fields, iterated in the order of their numbers.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "record/field.h"

namespace cammeta {

class FieldSet {
 public:
  bool contains(const Field& field) const { return (word(field) & bit(field)) != 0; }
  void insert(const Field& field) { words_[field.number / 64] |= bit(field); }
  void erase(const Field& field) { words_[field.number / 64] &= ~bit(field); }
  bool empty() const { return *this == FieldSet{}; }

  FieldSet without(const FieldSet& other) const {
    FieldSet rest = *this;
    for (std::size_t i = 0; i < words_.size(); ++i) rest.words_[i] &= ~other.words_[i];
    return rest;
  }

  // Calls `visit(const Field&)`, which may change the set.
  template <typename Visit>
  void for_each(Visit visit) const {
    const auto words = words_;
    for (std::size_t i = 0; i < words.size(); ++i) {
      for (std::uint64_t left = words[i]; left != 0; left &= left - 1) {
        visit(*field_by_number(i * 64 + static_cast<std::size_t>(std::countr_zero(left))));
      }
    }
  }

  bool operator==(const FieldSet&) const = default;

 private:
  std::uint64_t word(const Field& field) const { return words_[field.number / 64]; }
  static std::uint64_t bit(const Field& field) { return std::uint64_t{1} << field.number % 64; }

  std::array<std::uint64_t, field_number_limit / 64> words_{};
};

}  // namespace cammeta
