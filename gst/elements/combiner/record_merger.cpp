// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/combiner/record_merger.h"

#include <string>
#include <utility>

#include "meta/meta.h"
#include "record/calendar.h"
#include "support/sender_time.h"
#include "support/stream_time.h"
#include "vendors/onvif/onvif.h"
#include "vendors/vendors.h"

#define GST_CAT_DEFAULT notices_.category()

namespace cammeta::onvif {
namespace {

constexpr std::int64_t longest_silence_us = 10 * us_per_second;

double aspect_ratio_of(const GstCaps* caps) {
  if (gst_caps_get_size(caps) == 0) return 0;
  const GstStructure* format = gst_caps_get_structure(caps, 0);
  gint width = 0;
  gint height = 0;
  gint pixel_width = 1;
  gint pixel_height = 1;
  gst_structure_get_int(format, "width", &width);
  gst_structure_get_int(format, "height", &height);
  gst_structure_get_fraction(format, "pixel-aspect-ratio", &pixel_width, &pixel_height);
  return height > 0 ? 1.0 * width * pixel_width / height / pixel_height : 0;
}

}  // namespace

RecordMerger::RecordMerger(const Notices& notices, Settings& settings, TrackInput& track)
    : notices_(notices), track_(track), publisher_(notices, settings, all_vendors()) {}

void RecordMerger::start() {
  publisher_.start();
  publisher_.give_no_advice();
  video_vendor_.clear();
  camera_time_.reset();
  has_sender_reports_ = false;
  silent_since_us_.reset();
  has_stream_ = has_hinted_ = false;
}

void RecordMerger::take_event(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    publisher_.set_format(Carrier::data_packet, frame_duration_of(caps));
    aspect_ratio_ = aspect_ratio_of(caps);
  }
  if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START && std::exchange(has_stream_, true)) {
    track_.follow_new_video_stream();
  }
  if (publisher_.handle_event(event)) {
    video_vendor_.clear();
    camera_time_.reset();
    has_sender_reports_ = false;
    silent_since_us_.reset();
  }
}

// ONVIF names a picture by its time from RTCP, so that comes before a clock inside the video.
// Not every picture has a time: some cameras send one a GOP, and on GStreamer 1.22 h264parse drops
// the reference timestamp of key frames. The others are timed from the last one that had.
std::optional<std::int64_t> RecordMerger::unix_time_of(const TimedPicture& picture,
                                                       bool has_record) {
  std::optional<std::int64_t> time = sender_time_of(picture.buffer.get());
  has_sender_reports_ |= time.has_value();
  if (!has_sender_reports_) {
    time = reference_time_us(picture.buffer.get());
    if (!time && has_record) time = in_video_.get(fields::unix_us);
  }
  camera_time_.note(picture.time_us, time);
  return camera_time_.unix_us_at(picture.time_us);
}

BufferPtr RecordMerger::merge_into(TimedPicture picture, bool places_objects) {
  GstBuffer* buffer = picture.buffer.get();
  const bool has_own = read_meta(buffer, in_video_);
  const auto unix_us = places_objects ? unix_time_of(picture, has_own) : std::nullopt;
  const TrackInput::Report report =
      track_.describe({picture.time_us, unix_us, picture.interval_us, aspect_ratio_}, record_);
  if (report.problem) publisher_.report("ONVIF metadata track: " + *report.problem);
  if (report.is_silent) watch_silence(picture);
  GST_LOG_OBJECT(notices_.element(), "picture at %" GST_TIME_FORMAT ": track %s, video %s",
                 GST_TIME_ARGS(stated_time(buffer)), report.has_record ? "has a state" : "silent",
                 has_own ? "has a record" : "has none");

  if (!report.has_record && (!has_own || in_video_.is(fields::held))) {
    const Stamp repeat = publisher_.on_picture(buffer, {});
    if (!repeat || has_own) return std::move(picture.buffer);
    picture.buffer.reset(gst_buffer_make_writable(picture.buffer.release()));
    repeat.attach_to(picture.buffer.get());
    return std::move(picture.buffer);
  }

  Authority authority = vendor.authority;
  bool video_wins = false;
  if (has_own) {
    const Authority own = authority_of(in_video_);
    video_wins = !report.has_record || own >= authority;
    if (video_wins) authority = own;
    if (!report.has_record) record_.clear();
    // The track's part is fresh, even where the video's is only repeated.
    in_video_.erase(fields::held);
    merge(record_, in_video_, video_wins);
  }

  const auto reference_us = reference_time_us(buffer);
  const auto recorded_us = record_.get(fields::unix_us);
  Stamp stamp = publish(buffer, authority, video_wins && authority >= vendor.authority);
  // The element that read the record knew best where the picture lies from the record's time.
  if (reference_us && recorded_us && is_calendar_time(*recorded_us)) {
    stamp.reference_advance = static_cast<GstClockTimeDiff>(
        static_cast<guint64>(*reference_us - *recorded_us) * GST_USECOND);
  }
  picture.buffer.reset(gst_buffer_make_writable(picture.buffer.release()));
  buffer = picture.buffer.get();
  if (GstMeta* old = gst_buffer_get_meta(buffer, meta_info()->api)) {
    gst_buffer_remove_meta(buffer, old);
  }
  stamp.attach_to(buffer);
  return std::move(picture.buffer);
}

// A camera that puts a record in one picture of each GOP would seem to change its vendor twice a
// GOP. That is no news, so the messages keep to the vendor of the video.
Stamp RecordMerger::publish(GstBuffer* picture, Authority authority, bool has_video_vendor) {
  if (has_video_vendor) video_vendor_ = record_.get(fields::vendor).value_or("");
  if (has_video_vendor || video_vendor_.empty()) {
    return publisher_.on_picture(picture, {&record_, authority});
  }
  const std::string own_vendor(record_.get(fields::vendor).value_or(""));
  record_.set(fields::vendor, video_vendor_);
  const Stamp stamp = publisher_.on_picture(picture, {&record_, authority});
  record_.set(fields::vendor, own_vendor);
  return stamp;
}

void RecordMerger::watch_silence(const TimedPicture& picture) {
  if (!silent_since_us_) silent_since_us_ = picture.time_us;
  if (has_hinted_ || picture.time_us - *silent_since_us_ < longest_silence_us) return;
  has_hinted_ = true;
  notices_.inform(
      "The camera's ONVIF metadata track has been silent for ten seconds. Turn on events or "
      "analytics in the camera's metadata settings. For an Axis camera, add "
      "event=on&analytics=polygon to the URL.");
}

}  // namespace cammeta::onvif

#undef GST_CAT_DEFAULT
