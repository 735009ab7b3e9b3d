// SPDX-License-Identifier: LGPL-2.1-or-later
// Values as people read them. Each is empty where the value is absent.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "record/record.h"
#include "state/alarm.h"
#include "support/zone.h"

namespace cammeta::dump::cells {

// Adds an item to a list.
void append(std::string& list, std::string_view item, std::string_view separator = " ");

// 1:02:03.040
std::string duration(GstClockTime time);
std::string utc(std::optional<std::int64_t> unix_us);
std::string local(std::optional<std::int64_t> local_us);
// 2025-03-10 09:00:21
std::string wall_time(std::int64_t wall_us);
// 2025-03-10T09:00:21.040+01:00, or with a Z where the zone is at UTC.
std::string zoned_time(std::int64_t unix_us, const Zone& zone);
// The two largest units: 3 d 4 h, 12 min 5 s, or 2.4 s.
std::string rough_duration(std::int64_t us);
// 1 file, 2 files
std::string count(std::uint64_t amount, std::string_view noun);
// 6 motion, 1 tamper
std::string counts(const std::map<std::string, guint64>& by_kind);
std::string number(std::optional<std::int64_t> value);

// Beside UTC, the date gives way to the offset: 07:10:04.337+01:00.
std::string local_time(const Record& record);
std::string motion(const Record& record);
// 1:12 2:87* for levels, with a star for an alert. Of many windows, only the alerts.
std::string windows(const Record& record);
// 01.1 from the first port on, with a dot for one that is not reported.
std::string ports(const Record& record, const Field& field);
std::string alarms(const Record& record);
// The classes that are present, as 2 person,vehicle. A number says how many objects have the class.
std::string objects(const Record& record);
// The items of a text array, such as `rules`.
std::string labels(const Record& record, const Field& field);
std::string angle(std::optional<double> degrees, std::optional<std::int32_t> steps);
std::string notes(const Record& record);
// The names of the fields that have one of the roles.
std::string names(const FieldSet& fields, std::optional<unsigned> roles = std::nullopt);

}  // namespace cammeta::dump::cells
