// The `trigger` property: which alarms open the gate.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "record/record.h"

namespace cammeta::gate {

// What one record says about a trigger's alarms, a bit for each.
struct Reading {
  std::uint64_t on = 0;
  std::uint64_t off = 0;
  // The alarms whose field came. A window that has gone is off, but is not among them.
  std::uint64_t heard = 0;
};

class Trigger {
 public:
  static constexpr std::size_t max_alarms = 64;
  static constexpr const char* default_text = "auto";

  Trigger() { add(default_text); }

  // Reads names such as `motion+window-2+input-1`. On failure `problem` says what is wrong.
  static std::optional<Trigger> parse(std::string_view text, std::string& problem);

  Reading read(const Record& record) const;

  // The names of the alarms with those bits, joined by `+`.
  std::string names(std::uint64_t bits = ~std::uint64_t{0}) const;

 private:
  enum class Kind : std::uint8_t { flag, alarm_without_motion, window, input, output };

  struct Term {
    std::string name;
    Kind kind;
    const FieldOf<Type::boolean>* flag = nullptr;
    // A window's id, or a port from 1. Without it, any will do.
    std::optional<std::uint32_t> number;
  };

  bool add(std::string_view name);
  bool add_numbered(std::string_view name);

  std::vector<Term> terms_;
};

}  // namespace cammeta::gate
