// SPDX-License-Identifier: LGPL-2.1-or-later
// What arrives on `meta_sink`: RTP packets, or pieces of XML.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>

#include "support/notices.h"
#include "vendors/onvif/track/track_state.h"

namespace cammeta::onvif {

// The track's thread feeds it while the video's thread reads it. Its lock is never held while a
// message is posted or a buffer is pushed.
class TrackInput {
 public:
  struct Report {
    bool has_record = false;
    // Why part of the track could not be used.
    std::optional<std::string> problem;
    // No frame, event or position has come, and we know of no reason.
    bool is_silent = false;
  };

  explicit TrackInput(const Notices& notices) : notices_(notices) { start(); }

  // For when no thread is streaming.
  void start();

  // These are for the track's thread. A buffer applies from its own time where that means
  // something, and otherwise from `arrival_us`, or else from the next picture.
  void take_event(GstEvent* event);
  void take_buffer(GstBuffer* buffer, std::optional<std::int64_t> arrival_us);
  bool is_rtp() const { return is_rtp_; }
  const GstSegment& segment() const { return segment_; }
  // The running time up to which a track of timed XML is complete.
  std::optional<std::int64_t> position_us() const { return position_us_; }

  // These are for any thread.
  // Takes a document from the camera's pull point, which may be null, and how that is doing.
  void take_pulled(const char* document, bool has_failed, std::optional<std::int64_t> arrival_us);
  Report describe(const PictureTime& picture, Record& record);
  // The video comes from a new connection. The state is forgotten, unless the track has already
  // started again and so holds what the new connection has said.
  void follow_new_video_stream();
  // Returns what `look(const TrackState&)` returns.
  template <typename Look>
  auto read(Look look) const {
    const std::scoped_lock lock(mutex_);
    return look(*state_);
  }

 private:
  void take_caps(const GstCaps* caps);
  void take_packet(GstBuffer* packet, std::optional<std::int64_t> from_us);
  void take_xml(GstBuffer* buffer, std::optional<std::int64_t> from_us);
  void feed(Bytes bytes, std::optional<std::int64_t> from_us);
  void mark_loss(std::optional<std::int64_t> from_us);
  void advance_position(GstClockTime start, GstClockTime duration);
  void restart();
  void end_forgotten_fields(Record& record);
  void refuse_track(const std::string& reason);

  Notices notices_;

  GstSegment segment_;
  bool is_rtp_ = false;
  bool has_stream_ = false;
  bool has_buffers_ = false;
  bool has_explained_refusal_ = false;
  bool is_refused_ = false;
  std::uint32_t ssrc_ = 0;
  std::uint16_t next_sequence_number_ = 0;
  std::optional<std::int64_t> position_us_;

  // Guards the members below.
  mutable std::mutex mutex_;
  std::optional<TrackState> state_;
  bool has_restarted_before_video_ = false;
  bool needs_no_hint_ = false;
  bool has_track_ = false;
  bool pull_point_has_failed_ = false;
  // The last record that was given while no events could come.
  Record given_without_events_;
  // What the records have said since the video's stream started.
  FieldSet reported_;
  std::uint32_t inputs_seen_on_ = 0;
  std::uint32_t outputs_seen_on_ = 0;
};

}  // namespace cammeta::onvif
