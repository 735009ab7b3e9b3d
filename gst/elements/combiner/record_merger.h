// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives each picture the track's state, merged with the record that came inside the video, and
// publishes the result.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <string>

#include "elements/combiner/track_input.h"
#include "meta/publisher.h"
#include "state/frame_time.h"

namespace cammeta::onvif {

struct TimedPicture {
  BufferPtr buffer;
  // Its running time, and how far it is from there to the next picture shown.
  std::int64_t time_us = 0;
  std::int64_t interval_us = 0;
};

// Belongs to whichever thread is pushing on the source pad.
class RecordMerger {
 public:
  RecordMerger(const Notices& notices, Settings& settings, TrackInput& track);

  void start();
  void stop() { publisher_.stop(); }

  // Any thread may call this.
  bool answer_query(GstQuery* query) { return publisher_.handle_query(query); }
  // Borrows an event on its way out.
  void take_event(GstEvent* event);
  // With `places_objects`, objects go on the picture that their time names.
  BufferPtr merge_into(TimedPicture picture, bool places_objects);

 private:
  std::optional<std::int64_t> unix_time_of(const TimedPicture& picture, bool has_record);
  Stamp publish(GstBuffer* picture, Authority authority, bool has_video_vendor);
  void watch_silence(const TimedPicture& picture);

  Notices notices_;
  TrackInput& track_;
  Publisher publisher_;

  // These two are members so that their storage is used again.
  Record record_;
  Record in_video_;
  std::string video_vendor_;
  UtcMapping camera_time_;
  // The width of the picture as it is shown, divided by its height, or 0.
  double aspect_ratio_ = 0;
  bool has_sender_reports_ = false;
  bool has_stream_ = false;
  std::optional<std::int64_t> silent_since_us_;
  bool has_hinted_ = false;
};

}  // namespace cammeta::onvif
