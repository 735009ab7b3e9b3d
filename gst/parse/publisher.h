// What happens to a record between the library and the pipeline: the properties, the hold, the
// messages and the statistics. Every element that reads records has one for each stream.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "frame/frame_reader.h"
#include "parse/local_clock.h"
#include "parse/settings.h"
#include "parse/stamp.h"
#include "parse/timeline.h"
#include "record/change_tracker.h"
#include "sony/models.h"
#include "support/notices.h"
#include "support/owners.h"

namespace cammeta {

// Belongs to the streaming thread; start() and stop() are for when there is none.
class Publisher {
 public:
  // `settings` must outlive the publisher.
  Publisher(const Notices& notices, Settings& settings, VendorList vendors);
  // For another stream of `lead`'s camera, on the same thread. Listeners know the element as one
  // camera, so the two post one reset, and one warning about a property.
  explicit Publisher(Publisher* lead);

  void start();
  void stop() { end_stream(); }

  // Follows flushes, stream starts, segments and EOS. Returns whether the stream broke there, so
  // that records from before must not reach pictures after.
  bool handle_event(GstEvent* event);
  // New caps. The frame duration times buffers that have no times.
  void set_format(Carrier carrier, GstClockTime frame_duration = GST_CLOCK_TIME_NONE);
  // Forgets the camera, and tells listeners to.
  void end_stream();

  // Counts a frame with damage, and warns now and then.
  void report(const Damage& damage);

  // Call once for each picture, with its record if it has one. Completes the record and posts it.
  Stamp on_picture(GstBuffer* picture, const Finding& finding);
  // For a record that comes after on_picture() was called without one.
  Stamp on_record(GstBuffer* picture, const Finding& finding);

  // All of that, for a picture whose own bytes `reader` has just read.
  BufferPtr publish(BufferPtr picture, FrameReader& reader);

  GstClockTime last_picture_time() const { return timeline_.now(); }

 private:
  void follow_settings();
  void warn_about_property(const std::string& text) const;
  void complete(Record& record, GstClockTime time);
  void post(const Record& record, const GstBuffer* picture);
  void watch_silence(GstBuffer* picture);

  Notices notices_;
  Settings& settings_;
  VendorList vendors_;
  Publisher* lead_ = this;
  bool owes_reset_ = false;
  Options options_;
  unsigned options_version_ = 0;
  Carrier carrier_ = Carrier::data_packet;

  GstSegment segment_;
  Timeline timeline_;
  LocalClock local_clock_;
  std::optional<sony::StepsPerDegree> scale_;
  ChangeTracker changes_;
  RateLimit damage_limit_;
  bool may_be_silent_ = true;
};

}  // namespace cammeta
