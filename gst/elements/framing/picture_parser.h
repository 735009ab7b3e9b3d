// SPDX-License-Identifier: LGPL-2.1-or-later
// What cammetam4vparse and vivotekh263parse share: their dealings with GstBaseParse over caps,
// timestamps, latency and seeking.
#pragma once

#include <gst/base/gstbaseparse.h>

#include <atomic>
#include <cstddef>
#include <optional>
#include <vector>

#include "bits/bytes.h"
#include "elements/framing/picture_timer.h"
#include "support/element.h"
#include "support/notices.h"
#include "support/owners.h"

namespace cammeta {

// The base of the state class of a parser that cuts a byte stream into pictures. All but the two
// atomic members belong to the streaming thread.
class PictureParser
    : public ElementState<GstBaseParse, GstBaseParseClass, gst_base_parse_get_type> {
 public:
  static void set_up_class(GstBaseParseClass* klass);

 protected:
  // A step of the stream's clock that is longer than `longest_step` counts as the clock being set.
  PictureParser(GstElement* element, GstDebugCategory* category, GstClockTime longest_step);
  ~PictureParser() = default;

  virtual void on_start() = 0;
  virtual void on_stop() {}
  virtual void on_flush() = 0;
  virtual void on_sink_caps(const GstCaps* /*caps*/) {}
  // Sees each serialized event that leaves the element. For a file, GstBaseParse makes its own.
  virtual void on_source_event(GstEvent* /*event*/) {}
  // Returns the size of the picture that starts the frame's buffer, after calling stamp() for it.
  // Returns nothing to ask for more bytes, or to have `skip` bytes thrown away.
  virtual std::optional<std::size_t> read_picture(GstBaseParseFrame* frame, gint& skip) = 0;
  // The last step before a picture is pushed. `old_header` is what keep_header() was given for it.
  virtual BufferPtr finish_picture(BufferPtr picture, Bytes /*old_header*/) { return picture; }

  // Sets the picture's times and its key frame flag.
  void stamp(GstBuffer* buffer, bool is_key_frame, const PictureTimer::Picture& picture);
  void keep_header(Bytes header) { old_header_.assign(header.begin(), header.end()); }

  // Writable caps of that media type, with those of upstream's fields that hold for any framing.
  CapsPtr caps_after_upstream(const char* media_type) const;
  // Adds a frame rate of 0/1 if the caps have none. Returns the duration of a frame, which is then
  // GST_CLOCK_TIME_NONE.
  GstClockTime set_source_caps(CapsPtr caps);

  Notices notices_;
  // Whether set_source_caps() must be called before the next picture goes out.
  bool caps_are_stale_ = true;

 private:
  struct HeldPicture {
    BufferPtr buffer;
    ByteVector old_header;
  };

  gboolean start();
  gboolean stop();
  gboolean set_sink_caps(GstCaps* caps);
  gboolean sink_event(GstEvent* event);
  gboolean source_event(GstEvent* event);
  GstFlowReturn handle_frame(GstBaseParseFrame* frame, gint* skip);
  GstFlowReturn pre_push_frame(GstBaseParseFrame* frame);
  void follow_source_event(GstEvent* event);
  void declare_latency(GstClockTime latency);
  bool hold_if_before_target(GstBuffer* picture);
  GstFlowReturn resume_at_key_frame(GstBuffer* target_picture);

  GstClockTime longest_step_;
  PictureTimer timer_;
  GstClockTime latency_ = 0;
  ByteVector old_header_;

  // Seeks are ours to serve unless upstream works in time, as a demuxer does.
  std::atomic<bool> upstream_has_time_ = false;
  std::atomic<bool> seek_wants_key_unit_ = false;
  // After a seek, until the picture that it asked for has been found.
  bool is_before_target_ = false;
  guint32 segment_seqnum_ = GST_SEQNUM_INVALID;
  // The pictures from the last key frame on, while `is_before_target_`.
  std::vector<HeldPicture> held_;
  std::size_t held_bytes_ = 0;
};

}  // namespace cammeta
