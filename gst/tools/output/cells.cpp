#include "tools/output/cells.h"

#include <algorithm>
#include <cstdlib>

#include "record/calendar.h"
#include "support/owners.h"
#include "tools/analysis/events.h"

namespace cammeta::dump::cells {
namespace {

constexpr std::size_t most_windows_listed = 6;

}  // namespace

void append(std::string& list, std::string_view item, std::string_view separator) {
  if (!list.empty() && !item.empty()) list += separator;
  list += item;
}

std::string duration(GstClockTime time) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return {};
  const guint64 ms = time / GST_MSECOND;
  const auto within_hour = static_cast<unsigned>(ms % 3'600'000);
  return StringPtr(g_strdup_printf("%" G_GUINT64_FORMAT ":%02u:%02u.%03u", ms / 3'600'000,
                                   within_hour / 60'000, within_hour / 1000 % 60,
                                   within_hour % 1000))
      .get();
}

std::string utc(std::optional<std::int64_t> unix_us) {
  return unix_us ? std::string(TimeText(*unix_us, true).view()) : "";
}

std::string local(std::optional<std::int64_t> local_us) {
  return local_us ? std::string(TimeText(*local_us, false).view()) : "";
}

std::string number(std::optional<std::int64_t> value) {
  return value ? std::to_string(*value) : "";
}

std::string local_time(const Record& record) {
  std::string text = local(record.get(fields::local_time));
  const auto offset = record.get(fields::utc_offset);
  if (text.empty() || !offset || !record.has(fields::unix_us)) return text;
  const int minutes = std::abs(*offset / 60);
  return StringPtr(g_strdup_printf("%s%c%02d:%02d", text.c_str() + text.find('T') + 1,
                                   *offset < 0 ? '-' : '+', minutes / 60, minutes % 60))
      .get();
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

std::string ports(std::optional<std::uint32_t> state, std::optional<std::uint32_t> known) {
  if (!state) return {};
  std::string text;
  for (std::uint32_t on = *state, left = known.value_or(1) | on; left != 0; left >>= 1, on >>= 1) {
    text += (on & 1) != 0 ? '1' : (left & 1) != 0 ? '0' : '.';
  }
  return text;
}

std::string alarms(const Record& record) {
  std::string list;
  bool reported = false;
  for (const auto* field : alarm_fields) {
    reported |= record.has(*field);
    if (record.is(*field)) append(list, field->name, ",");
  }
  return list.empty() && reported ? "none" : list;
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
