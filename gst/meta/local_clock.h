// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives UTC to a camera that sends only local time, and local time to one that sends only UTC.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "record/record.h"
#include "support/zone.h"

namespace cammeta {

class LocalClock {
 public:
  // False if there is no zone of that name. Without a zone, records stay as they are.
  bool set_zone(const std::string& name);

  // `time` is the record's place in the stream, or GST_CLOCK_TIME_NONE.
  void complete(Record& record, GstClockTime time) {
    if (zone_) add_missing_time(*zone_, record, time);
  }

  void reset() { last_unix_us_.reset(); }

 private:
  void add_missing_time(const Zone& zone, Record& record, GstClockTime time);
  void add_utc(const Zone& zone, Record& record, GstClockTime time);
  std::optional<std::int64_t> expected_unix_us(const Record& record, GstClockTime time) const;

  std::optional<Zone> zone_;
  std::optional<std::int64_t> last_unix_us_;
  GstClockTime last_time_ = GST_CLOCK_TIME_NONE;
};

}  // namespace cammeta
