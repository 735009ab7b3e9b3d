// Ties the camera's clock to the stream's timestamps, so that each picture has a wall-clock time
// though its record came early, counts whole seconds or is only held.
#pragma once

#include <gst/gst.h>

#include <memory>
#include <optional>

#include "parse/stamp.h"

namespace cammeta {

class Timeline {
 public:
  // Moves on to a picture: by its PTS, else its DTS, else the last one's duration.
  void advance(const GstBuffer* picture) {
    now_ = GST_BUFFER_PTS_IS_VALID(picture)   ? GST_BUFFER_PTS(picture)
           : GST_BUFFER_DTS_IS_VALID(picture) ? GST_BUFFER_DTS(picture)
                                              : next_;
    const GstClockTime duration =
        GST_BUFFER_DURATION_IS_VALID(picture) ? GST_BUFFER_DURATION(picture) : frame_duration_;
    if (!GST_CLOCK_TIME_IS_VALID(now_) && GST_CLOCK_TIME_IS_VALID(duration)) now_ = 0;
    next_ = GST_CLOCK_TIME_IS_VALID(duration) ? now_ + duration : GST_CLOCK_TIME_NONE;
    if (!GST_CLOCK_TIME_IS_VALID(start_)) start_ = now_;
  }

  GstClockTime now() const { return now_; }
  // Since the first picture after the last reset.
  GstClockTimeDiff elapsed() const { return since(start_); }

  // For the picture's own record. With `keep`, repeat() may give it again.
  Stamp stamp(const Finding& finding, bool keep);
  // The last record with its times advanced, unless it is older than `hold_time`.
  Stamp repeat(GstClockTime hold_time);

  void set_frame_duration(GstClockTime duration) { frame_duration_ = duration; }
  void reset();

 private:
  // 0 where either time is not known.
  GstClockTimeDiff since(GstClockTime then) const { return between(then, now_); }
  static GstClockTimeDiff between(GstClockTime from, GstClockTime to) {
    const bool known = GST_CLOCK_TIME_IS_VALID(from) && GST_CLOCK_TIME_IS_VALID(to);
    return known ? static_cast<GstClockTimeDiff>(to - from) : 0;
  }

  GstClockTimeDiff time_within_second(const Record& record, GstClockTime sent_at);

  struct Hold {
    Record last;
    Record repeat;
    Authority authority = Authority::maker;
    GstClockTime sent_at = GST_CLOCK_TIME_NONE;
    GstClockTimeDiff within_second = 0;
  };

  GstClockTime frame_duration_ = GST_CLOCK_TIME_NONE;
  GstClockTime start_ = GST_CLOCK_TIME_NONE;
  GstClockTime now_ = GST_CLOCK_TIME_NONE;
  GstClockTime next_ = GST_CLOCK_TIME_NONE;
  std::optional<std::int64_t> second_;
  GstClockTime second_start_ = GST_CLOCK_TIME_NONE;
  std::unique_ptr<Hold> hold_;  // only a camera that is held pays for it
};

}  // namespace cammeta
