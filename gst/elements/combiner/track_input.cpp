// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/combiner/track_input.h"

#include <gst/rtp/rtp.h>

#include <string>
#include <string_view>
#include <utility>

#include "support/owners.h"
#include "support/stream_time.h"

#define GST_CAT_DEFAULT notices_.category()

namespace cammeta::onvif {
namespace {

constexpr std::string_view plain_encoding = "vnd.onvif.metadata";
constexpr std::string_view gzip_magic = "\x1f\x8b\x08";

// A packet that is at most this far behind is a duplicate, or was overtaken and has been counted as
// lost. Further back, the camera has started counting again.
constexpr int longest_reordering = 16;

// The video's thread waits for the lock no longer than it takes to read this much.
constexpr std::size_t bytes_per_lock = 16 * 1024;

std::string explain_compression(const std::string& form) {
  return "The camera's ONVIF metadata track is compressed (" + form +
         "), which cammeta cannot read. Turn compression off in the camera's metadata settings.";
}

}  // namespace

void TrackInput::start() {
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
  is_rtp_ = has_stream_ = has_explained_refusal_ = is_refused_ = false;
  restart();
  const std::scoped_lock lock(mutex_);
  has_restarted_before_video_ = needs_no_hint_ = has_track_ = pull_point_has_failed_ = false;
  reported_ = {};
  inputs_seen_on_ = outputs_seen_on_ = 0;
}

void TrackInput::restart() {
  has_buffers_ = false;
  position_us_.reset();
  const std::scoped_lock lock(mutex_);
  state_.emplace();
  has_restarted_before_video_ = has_stream_;
}

void TrackInput::follow_new_video_stream() {
  const std::scoped_lock lock(mutex_);
  if (!std::exchange(has_restarted_before_video_, false)) state_.emplace();
  reported_ = {};
  inputs_seen_on_ = outputs_seen_on_ = 0;
}

void TrackInput::take_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
    case GST_EVENT_FLUSH_STOP:
      GST_DEBUG_OBJECT(notices_.element(), "forgetting the camera's state after %s on the track",
                       GST_EVENT_TYPE_NAME(event));
      restart();
      has_stream_ = true;
      return;
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      return take_caps(caps);
    }
    case GST_EVENT_SEGMENT:
      return gst_event_copy_segment(event, &segment_);
    case GST_EVENT_GAP: {
      GstClockTime start = 0;
      GstClockTime duration = 0;
      gst_event_parse_gap(event, &start, &duration);
      return advance_position(start, duration);
    }
    case GST_EVENT_CUSTOM_DOWNSTREAM:
      if (gst_event_has_name(event, "GstRTPPacketLost")) mark_loss(std::nullopt);
      return;
    default:
      return;
  }
}

void TrackInput::take_caps(const GstCaps* caps) {
  GST_DEBUG_OBJECT(notices_.element(), "the track is %" GST_PTR_FORMAT, caps);
  const GstStructure* structure = gst_caps_get_structure(caps, 0);
  is_rtp_ = gst_structure_has_name(structure, "application/x-rtp");
  is_refused_ = false;
  const char* name = is_rtp_ ? gst_structure_get_string(structure, "encoding-name") : nullptr;
  if (!name) return;
  const StringPtr lower(g_ascii_strdown(name, -1));
  const std::string encoding = StringPtr(g_strescape(lower.get(), nullptr)).get();
  if (encoding == plain_encoding) return;
  refuse_track(encoding.starts_with(plain_encoding)
                   ? explain_compression(encoding)
                   : "The camera's metadata track is " + encoding +
                         ", which is not ONVIF's format. Use the camera's ONVIF URL.");
}

void TrackInput::refuse_track(const std::string& reason) {
  is_refused_ = true;
  {
    const std::scoped_lock lock(mutex_);
    needs_no_hint_ = true;
  }
  if (std::exchange(has_explained_refusal_, true)) return;
  notices_.warn(GST_STREAM_ERROR_CODEC_NOT_FOUND, reason);
}

void TrackInput::take_buffer(GstBuffer* buffer, std::optional<std::int64_t> arrival_us) {
  if (is_refused_) return;
  if (is_rtp_) return take_packet(buffer, arrival_us);
  take_xml(buffer, arrival_us);
}

// The packets' timestamps mean nothing. Nor is the marker bit needed: the XML shows where each
// document ends.
void TrackInput::take_packet(GstBuffer* packet, std::optional<std::int64_t> from_us) {
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  if (!gst_rtp_buffer_map(packet, GST_MAP_READ, &rtp)) {
    GST_DEBUG_OBJECT(notices_.element(), "ignoring a buffer that is not an RTP packet");
    return;
  }
  const Owned<GstRTPBuffer, gst_rtp_buffer_unmap> mapping(&rtp);
  const guint32 ssrc = gst_rtp_buffer_get_ssrc(&rtp);
  const guint16 number = gst_rtp_buffer_get_seq(&rtp);
  // A new SSRC may count from any number. The camera may have started again, so it is like a loss.
  const int missing = !has_buffers_ ? 0
                      : ssrc != ssrc_
                          ? 1
                          : gst_rtp_buffer_compare_seqnum(next_sequence_number_, number);
  if (missing < 0 && missing >= -longest_reordering) {
    GST_DEBUG_OBJECT(notices_.element(), "ignoring packet %u, which is late or repeated", number);
    return;
  }
  if (missing != 0) mark_loss(from_us);
  has_buffers_ = true;
  ssrc_ = ssrc;
  next_sequence_number_ = static_cast<std::uint16_t>(number + 1);
  feed({static_cast<const std::uint8_t*>(gst_rtp_buffer_get_payload(&rtp)),
        gst_rtp_buffer_get_payload_len(&rtp)},
       from_us);
}

void TrackInput::take_xml(GstBuffer* buffer, std::optional<std::int64_t> from_us) {
  if (GST_BUFFER_PTS_IS_VALID(buffer)) from_us = running_time_us(segment_, GST_BUFFER_PTS(buffer));
  if (std::exchange(has_buffers_, true) && GST_BUFFER_IS_DISCONT(buffer)) mark_loss(from_us);
  feed(BufferMap(buffer).bytes(), from_us);
  advance_position(GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer));
}

void TrackInput::take_pulled(const char* document, bool has_failed,
                             std::optional<std::int64_t> arrival_us) {
  const std::scoped_lock lock(mutex_);
  needs_no_hint_ = true;
  pull_point_has_failed_ = has_failed;
  if (document) state_->push_pulled(document, arrival_us);
}

void TrackInput::advance_position(GstClockTime start, GstClockTime duration) {
  if (!GST_CLOCK_TIME_IS_VALID(start)) return;
  const bool lasts = GST_CLOCK_TIME_IS_VALID(duration) && duration > GST_USECOND;
  position_us_ = running_time_us(segment_, lasts ? start + duration - GST_USECOND : start);
}

void TrackInput::feed(Bytes bytes, std::optional<std::int64_t> from_us) {
  GST_LOG_OBJECT(notices_.element(), "reading %zu bytes of the track", bytes.size());
  if (starts_with(bytes, gzip_magic) &&
      !read([](const auto& state) { return state.has_begun(); })) {
    return refuse_track(explain_compression("gzip"));
  }
  for (std::size_t at = 0; at < bytes.size(); at += bytes_per_lock) {
    const std::scoped_lock lock(mutex_);
    has_track_ = true;
    state_->push(as_text(bytes).substr(at, bytes_per_lock), from_us);
  }
}

void TrackInput::mark_loss(std::optional<std::int64_t> from_us) {
  GST_DEBUG_OBJECT(notices_.element(), "part of the track was lost");
  const std::scoped_lock lock(mutex_);
  state_->mark_loss(from_us);
}

// Downstream, a field that a record lacks keeps its value. So when the track starts again while the
// video goes on, the records must say that what was known no longer holds.
void TrackInput::end_forgotten_fields(Record& record) {
  const auto keep_known = [&](const auto& levels, const auto& known, std::uint32_t& seen_on) {
    const std::uint32_t on = record.get(levels).value_or(0);
    seen_on |= on;
    if (seen_on == 0) return;
    record.set(levels, on);
    record.set(known, record.get(known).value_or(0) | seen_on);
  };
  keep_known(fields::inputs, fields::inputs_known, inputs_seen_on_);
  keep_known(fields::outputs, fields::outputs_known, outputs_seen_on_);
  reported_.without(record.present()).for_each([&](const Field& field) { record.set_none(field); });
  record.present().for_each([&](const Field& field) { reported_.insert(field); });
}

TrackInput::Report TrackInput::describe(const PictureTime& picture, Record& record) {
  const std::scoped_lock lock(mutex_);
  bool has_record = state_->describe(picture, record);
  if (!has_record && !reported_.empty()) {
    TrackState::start_record(record);
    has_record = true;
  }
  if (has_record) end_forgotten_fields(record);
  // Records that go on saying that nothing is on would hide from the gate that it hears nothing.
  if (has_record && pull_point_has_failed_ && !has_track_) {
    has_record = record != given_without_events_;
    given_without_events_ = record;
  }
  needs_no_hint_ |= state_->section_count() > 0;
  return {has_record, state_->take_problem(), !needs_no_hint_};
}

}  // namespace cammeta::onvif

#undef GST_CAT_DEFAULT
