// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/cells.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <utility>

#include "record/calendar.h"
#include "support/owners.h"

namespace cammeta::dump::cells {
namespace {

constexpr std::size_t most_windows_listed = 6;

// A long list of events would spend much of its time in printf.
std::string zero_padded(std::uint64_t number, std::size_t width) {
  const std::string digits = std::to_string(number);
  return std::string(width - std::min(width, digits.size()), '0') + digits;
}

std::string offset_text(std::int32_t seconds) {
  const int minutes = std::abs(seconds / 60);
  return (seconds < 0 ? '-' : '+') + zero_padded(minutes / 60, 2) + ':' +
         zero_padded(minutes % 60, 2);
}

}  // namespace

void append(std::string& list, std::string_view item, std::string_view separator) {
  if (!list.empty() && !item.empty()) list += separator;
  list += item;
}

std::string duration(GstClockTime time) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return {};
  const guint64 ms = time / GST_MSECOND;
  return std::to_string(ms / 3'600'000) + ':' + zero_padded(ms / 60'000 % 60, 2) + ':' +
         zero_padded(ms / 1000 % 60, 2) + '.' + zero_padded(ms % 1000, 3);
}

std::string utc(std::optional<std::int64_t> unix_us) {
  return unix_us ? std::string(TimeText(*unix_us, true).view()) : "";
}

std::string local(std::optional<std::int64_t> local_us) {
  return local_us ? std::string(TimeText(*local_us, false).view()) : "";
}

std::string wall_time(std::int64_t wall_us) {
  std::string text = local(wall_us);
  text[text.find('T')] = ' ';
  return text.substr(0, text.find('.'));
}

std::string zoned_time(std::int64_t unix_us, const Zone& zone) {
  const std::int32_t offset = zone.offset_at(unix_us);
  return offset == 0 ? utc(unix_us) : local(zone.to_wall(unix_us)) + offset_text(offset);
}

std::string rough_duration(std::int64_t us) {
  constexpr std::pair<std::int64_t, const char*> units[] = {{G_TIME_SPAN_DAY, " d"},
                                                            {G_TIME_SPAN_HOUR, " h"},
                                                            {G_TIME_SPAN_MINUTE, " min"},
                                                            {G_TIME_SPAN_SECOND, " s"}};
  for (std::size_t i = 0; i + 1 < std::size(units); ++i) {
    const auto [large, large_name] = units[i];
    const auto [small, small_name] = units[i + 1];
    if (us < large) continue;
    const std::int64_t rounded = us + small / 2;
    std::string text = std::to_string(rounded / large) + large_name;
    const std::int64_t rest = rounded % large / small;
    if (rest > 0) append(text, std::to_string(rest) + small_name);
    return text;
  }
  return StringPtr(g_strdup_printf("%.1f s", static_cast<double>(us) / us_per_second)).get();
}

std::string count(std::uint64_t amount, std::string_view noun) {
  return std::to_string(amount) + ' ' + std::string(noun) + (amount == 1 ? "" : "s");
}

std::string counts(const std::map<std::string, guint64>& by_kind) {
  std::string list;
  for (const auto& [kind, amount] : by_kind)
    append(list, std::to_string(amount) + ' ' + kind, ", ");
  return list.empty() ? "none" : list;
}

std::string number(std::optional<std::int64_t> value) {
  return value ? std::to_string(*value) : "";
}

std::string local_time(const Record& record) {
  std::string text = local(record.get(fields::local_time));
  const auto offset = record.get(fields::utc_offset);
  if (text.empty() || !offset || !record.has(fields::unix_us)) return text;
  return text.substr(text.find('T') + 1) + offset_text(*offset);
}

std::string motion(const Record& record) {
  if (!record.has(fields::motion)) return {};
  return record.is(fields::motion) ? "yes" : "no";
}

std::string windows(const Record& record) {
  const auto is_calm = [](const Window& window) { return !window.alert.value_or(false); };
  const bool alerts_only = record.windows().size() > most_windows_listed;
  std::string list;
  for (const Window& window : record.windows()) {
    if (alerts_only && is_calm(window)) continue;
    std::string item = std::to_string(window.id);
    const std::size_t width = item.size() + (window.level ? sizeof ":100" : 1);
    if (window.level) item += ':' + std::to_string(*window.level);
    if (!is_calm(window)) item += '*';
    // Each window keeps its place, whatever its level.
    if (!alerts_only) item.resize(width, ' ');
    append(list, item);
  }
  const auto calm = std::ranges::count_if(record.windows(), is_calm);
  if (alerts_only && calm > 0) append(list, '(' + std::to_string(calm) + " calm)");
  return list;
}

std::string ports(const Record& record, const Field& field) {
  if (!record.has(field)) return {};
  const Ports all = ports_in(record, field);
  const std::uint32_t shown = all.has_mask ? all.known : all.on | 1;
  std::string text;
  for (std::uint32_t port = 1; port <= std::bit_width(shown); ++port) {
    text += (all.on & Ports::bit(port)) != 0 ? '1' : (shown & Ports::bit(port)) != 0 ? '0' : '.';
  }
  return text;
}

std::string alarms(const Record& record) {
  std::string list;
  bool reported = false;
  for (const Field* field : alarm_flags()) {
    if (field == &fields::motion || !record.has(*field)) continue;
    reported = true;
    if (record.integer(*field) != 0) append(list, field->name, ",");
  }
  return list.empty() && reported ? "none" : list;
}

std::string objects(const Record& record) {
  std::map<std::string_view, std::size_t> by_class;
  if (record.has(fields::classes)) {
    for (const std::string_view name : record.texts(fields::classes)) by_class[name] = 0;
  }
  for (const Object& object : record.objects()) {
    ++by_class[object.class_name.empty() ? "unclassified" : std::string_view(object.class_name)];
  }
  std::string list;
  for (const auto& [name, amount] : by_class) {
    append(list, (amount > 1 ? std::to_string(amount) + ' ' : "") + std::string(name), ",");
  }
  return list;
}

std::string labels(const Record& record, const Field& field) {
  std::string list;
  for (const std::string_view label : record.texts(field)) append(list, label, ",");
  return list;
}

std::string angle(std::optional<double> degrees, std::optional<std::int32_t> steps) {
  return degrees ? StringPtr(g_strdup_printf("%.2f°", *degrees)).get() : number(steps);
}

std::string notes(const Record& record) {
  std::string list;
  if (record.is(fields::ptz_moving)) append(list, "moving", ",");
  if (record.is(fields::damaged)) append(list, "damaged", ",");
  return list;
}

std::string names(const FieldSet& fields, std::optional<unsigned> roles) {
  std::string list;
  fields.for_each([&](const Field& field) {
    if (!roles || (field.roles & *roles) != 0) append(list, field.name);
  });
  return list;
}

}  // namespace cammeta::dump::cells
