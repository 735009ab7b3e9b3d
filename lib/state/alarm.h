// SPDX-License-Identifier: LGPL-2.1-or-later
// The things in a record that are either on or off.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "record/record.h"
#include "vendors/vendors.h"

namespace cammeta {

// A flag such as `tamper`, one motion window, one port, one class of object, one plate or one rule.
struct Alarm {
  // A field with role::alarm, or `windows`, `inputs`, `outputs`, `classes`, `plates` or `rules`.
  // With `objects`, the alarm is on while the picture has any object, with or without a class.
  const Field* field = nullptr;
  // A window's id, or a port's number counted from 1.
  std::uint32_t number = 0;
  // The class, the plate or the rule.
  std::string label;
  // It is settled when a rule comes on, and is no part of the alarm's identity.
  RuleKind rule_kind = RuleKind::alarm;

  bool is_flag() const { return (field->roles & role::alarm) != 0; }
  std::optional<std::uint32_t> window() const;
  std::optional<std::uint32_t> port() const;
  std::optional<std::string_view> rule() const;
  // The text of a plate.
  std::optional<std::string_view> text() const;

  // What to call the alarm in a list of events: a flag's name, `motion` for a window, `input`,
  // `output`, the class, `plate` or `rule`. The text lasts as long as the alarm does.
  std::string_view kind() const;

  // True for outputs, for `objects`, and for a rule that is status or repeats another field. These
  // would crowd a list of events, so it has them only where the user asks for them.
  bool is_event_only_on_request() const;

  bool operator==(const Alarm& other) const {
    return field == other.field && number == other.number && label == other.label;
  }
  // Orders alarms by the number of their field, and then by window, port or label.
  std::strong_ordering operator<=>(const Alarm& other) const;
};

// The fields with role::alarm, in the order of their numbers.
const std::vector<const Field*>& alarm_flags();

// What a record says about a camera's inputs or outputs. Bit 0 is port 1.
struct Ports {
  std::uint32_t on = 0;
  // The ports that were reported. Without a mask of them, the record speaks for all 32.
  std::uint32_t known = 0;
  bool has_mask = false;

  static constexpr std::uint32_t count = 32;
  static constexpr std::uint32_t bit(std::uint32_t port) { return 1U << (port - 1); }
};

// `field` is `inputs` or `outputs`. No port is known if the record lacks that field.
Ports ports_in(const Record& record, const Field& field);

}  // namespace cammeta
