// SPDX-License-Identifier: LGPL-2.1-or-later
// What must hold of any record, whatever bytes it came from.
#pragma once

#include <glib.h>

#include <cmath>
#include <string>

#include "record/clock.h"

namespace cammeta {

// The first rule that the record breaks, or empty.
inline std::string broken_invariant(const Record& record) {
  std::string broken;
  record.present().for_each([&](const Field& field) {
    const bool is_time = std::ranges::find(time_fields, &field) != std::end(time_fields);
    if (is_time && !is_calendar_time(record.integer(field))) broken = "a time has no date";
    if (field.type == Type::real && !std::isfinite(record.real(field))) broken = "not a number";
    if (field.type == Type::objects && record.objects().empty()) broken = "no objects";
    if (field.type != Type::text) return;
    const std::string_view text = as_text(record.data(field));
    if (text.empty() || !g_utf8_validate_len(text.data(), text.size(), nullptr)) {
      broken = std::string(field.name) + " is empty or not UTF-8";
    }
  });
  for (const Window& window : record.windows()) {
    if (window.level > 100) broken = "a level above 100";
  }
  if (record.has(fields::windows) == record.windows().empty()) broken = "an empty array of windows";
  return broken;
}

}  // namespace cammeta
