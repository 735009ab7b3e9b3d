// Values as people read them. Each is empty where the value is absent.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "record/record.h"

namespace cammeta::dump::cells {

// Adds an item to a list.
void append(std::string& list, std::string_view item, std::string_view separator = " ");

// 1:02:03.040
std::string duration(GstClockTime time);
std::string utc(std::optional<std::int64_t> unix_us);
std::string local(std::optional<std::int64_t> local_us);
std::string number(std::optional<std::int64_t> value);

// Beside UTC, the date gives way to the offset: 07:10:04.337+01:00.
std::string local_time(const Record& record);
std::string motion(const Record& record);
// 1:12 2:87* for levels, with a star for an alert. Of many windows, only the alerts.
std::string windows(const Record& record);
// 01.1 from the first port on, with a dot for one that is not reported.
std::string ports(std::optional<std::uint32_t> state, std::optional<std::uint32_t> known);
std::string alarms(const Record& record);
std::string angle(std::optional<double> degrees, std::optional<std::int32_t> steps);
std::string notes(const Record& record);
// The names of the fields that have one of the roles.
std::string names(const FieldSet& fields, std::optional<unsigned> roles = std::nullopt);

}  // namespace cammeta::dump::cells
