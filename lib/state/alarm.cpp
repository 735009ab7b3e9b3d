// SPDX-License-Identifier: LGPL-2.1-or-later

#include "state/alarm.h"

#include <tuple>

namespace cammeta {

std::optional<std::uint32_t> Alarm::window() const {
  return field == &fields::windows ? std::optional(number) : std::nullopt;
}

std::optional<std::uint32_t> Alarm::port() const {
  const bool is_port = field == &fields::inputs || field == &fields::outputs;
  return is_port ? std::optional(number) : std::nullopt;
}

std::optional<std::string_view> Alarm::rule() const {
  return field == &fields::rules ? std::optional<std::string_view>(label) : std::nullopt;
}

std::optional<std::string_view> Alarm::text() const {
  return field == &fields::plates ? std::optional<std::string_view>(label) : std::nullopt;
}

std::string_view Alarm::kind() const {
  if (field == &fields::plates) return "plate";
  if (field == &fields::windows) return fields::motion.name;
  if (field == &fields::inputs) return "input";
  if (field == &fields::outputs) return "output";
  if (field == &fields::classes) return label;
  if (field == &fields::rules) return "rule";
  return field->name;
}

bool Alarm::is_event_only_on_request() const {
  return field == &fields::outputs || field == &fields::objects || rule_kind != RuleKind::alarm;
}

std::strong_ordering Alarm::operator<=>(const Alarm& other) const {
  return std::tie(field->number, number, label) <=>
         std::tie(other.field->number, other.number, other.label);
}

const std::vector<const Field*>& alarm_flags() {
  static const std::vector<const Field*> flags = [] {
    std::vector<const Field*> found;
    for (std::size_t number = 0; number < field_number_limit; ++number) {
      const Field* field = field_by_number(number);
      if (field && (field->roles & role::alarm) != 0) found.push_back(field);
    }
    return found;
  }();
  return flags;
}

Ports ports_in(const Record& record, const Field& field) {
  if (!record.has(field)) return {};
  const auto mask = record.get(&field == &fields::inputs ? fields::inputs_known  //
                                                         : fields::outputs_known);
  const std::uint32_t known = mask.value_or(~0U);
  return {static_cast<std::uint32_t>(record.integer(field)) & known, known, mask.has_value()};
}

}  // namespace cammeta
