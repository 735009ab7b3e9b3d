// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/frame_collector.h"

#include <algorithm>
#include <utility>

#include "support/stream_time.h"

namespace cammeta {
namespace {

// Keeps two frames apart, even in a container that counts in milliseconds.
constexpr GstClockTime least_frame_distance = GST_MSECOND;
// In packets of 20 ms, this covers the longest `metadata-latency`.
constexpr std::size_t most_early_sound_buffers = 600;

void shift(GstBuffer* buffer, GstClockTimeDiff offset) {
  for (GstClockTime* time : {&buffer->pts, &buffer->dts}) {
    if (!GST_CLOCK_TIME_IS_VALID(*time)) continue;
    *time = static_cast<GstClockTime>(
        std::max<GstClockTimeDiff>(static_cast<GstClockTimeDiff>(*time) + offset, 0));
  }
}

}  // namespace

FrameCollector::FrameCollector(Attempt& attempt, Listener& listener, bool delivers_frames)
    : attempt_(attempt),
      listener_(listener),
      delivers_frames_(delivers_frames),
      timeline_(static_cast<std::int64_t>(attempt.earliest())) {}

FrameCollector::~FrameCollector() {
  for (const Inlet* inlet : {&main_, &sound_}) {
    const ObjectPtr<GstPad> peer(inlet->pad ? gst_pad_get_peer(inlet->pad.get()) : nullptr);
    if (peer) gst_pad_unlink(peer.get(), inlet->pad.get());
  }
}

GstPad* FrameCollector::add_track(const ReceivedTrack& track) {
  const std::scoped_lock lock(mutex_);
  Inlet& inlet = track.kind == ReceivedTrack::Kind::audio ? sound_ : main_;
  if (track.kind == ReceivedTrack::Kind::unused || inlet.track) return nullptr;
  inlet.owner = this;
  inlet.track = &track;
  gst_segment_init(&inlet.segment, GST_FORMAT_UNDEFINED);
  inlet.pad.reset(GST_PAD(gst_object_ref_sink(gst_pad_new("frames", GST_PAD_SINK))));
  GstPad* pad = inlet.pad.get();
  gst_pad_set_element_private(pad, &inlet);
  gst_pad_set_chain_function(pad, [](GstPad* sink, GstObject* /*parent*/, GstBuffer* buffer) {
    inlet_of(sink).owner->take_buffer(inlet_of(sink), BufferPtr(buffer));
    return GST_FLOW_OK;
  });
  gst_pad_set_event_function(
      pad, [](GstPad* sink, GstObject* /*parent*/, GstEvent* event) -> gboolean {
        inlet_of(sink).owner->take_event(inlet_of(sink), EventPtr(event).get());
        return TRUE;
      });
  gst_pad_set_query_function(pad,
                             [](GstPad* sink, GstObject* /*parent*/, GstQuery* query) -> gboolean {
                               const Inlet& asked = inlet_of(sink);
                               if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
                                 // Caps that the consumer refuses must fail there, where that is
                                 // not taken for an outage.
                                 gst_query_set_accept_caps_result(query, TRUE);
                                 return TRUE;
                               }
                               return GST_QUERY_TYPE(query) == GST_QUERY_CAPS &&
                                      asked.owner->listener_.query_caps(asked.track->kind, query);
                             });
  gst_pad_set_active(pad, TRUE);
  return pad;
}

void FrameCollector::take_event(Inlet& inlet, GstEvent* event) {
  const std::scoped_lock lock(mutex_);
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && (&inlet == &main_ || !main_.track)) {
    attempt_.end_of_stream();
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    gst_event_copy_segment(event, &inlet.segment);
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    if (&inlet == &sound_ && inlet.new_caps && !gst_caps_is_equal(inlet.new_caps.get(), caps)) {
      early_sound_.clear();
    }
    inlet.new_caps.reset(gst_caps_ref(caps));
  }
}

void FrameCollector::take_buffer(Inlet& inlet, BufferPtr buffer) {
  const std::scoped_lock lock(mutex_);
  if (attempt_.is_over()) return;
  buffer.reset(gst_buffer_make_writable(buffer.release()));
  for (GstClockTime* time : {&buffer->pts, &buffer->dts}) {
    if (!GST_CLOCK_TIME_IS_VALID(*time)) continue;
    const GstClockTimeDiff running_time = signed_running_time(inlet.segment, *time);
    *time = running_time >= 0 ? static_cast<GstClockTime>(running_time) : GST_CLOCK_TIME_NONE;
  }
  &inlet == &main_ ? take_video(std::move(buffer)) : take_sound(std::move(buffer));
}

void FrameCollector::take_video(BufferPtr frame) {
  const bool is_first = !main_.has_begun;
  if (is_first && delivers_frames_ &&
      GST_BUFFER_FLAG_IS_SET(frame.get(), GST_BUFFER_FLAG_DELTA_UNIT)) {
    return listener_.pass_over(frame.get());
  }
  // Whoever reads the records of a file wants the times that they have in it.
  if (delivers_frames_ || !attempt_.is_recording()) place_video(frame.get());
  if (is_first) first_picture_ = frame->pts;

  attempt_.begin_frame();
  hand_on(main_, std::move(frame));
  attempt_.end_frame();
  // The first picture can be much slower on its way here than the sound that goes with it.
  if (is_first) {
    for (BufferPtr& sound : std::exchange(early_sound_, {})) take_sound(std::move(sound));
  }
}

void FrameCollector::place_video(GstBuffer* frame) {
  const FrameTiming timing = main_.track->timing;
  const GstClockTime stated = GST_BUFFER_DTS_OR_PTS(frame);
  const GstClockTime after_last =
      main_.has_begun ? main_.last_pts + least_frame_distance : attempt_.earliest();
  if (timing == FrameTiming::arrival || (!main_.has_begun && !GST_CLOCK_TIME_IS_VALID(stated))) {
    frame->pts = frame->dts = std::max(attempt_.clock().now(), after_last);
  } else if (timing == FrameTiming::placed) {
    // RTP has no decoding times, so any that is here is a parser's guess.
    frame->dts = GST_CLOCK_TIME_NONE;
  } else if (GST_CLOCK_TIME_IS_VALID(stated)) {
    const std::int64_t place = timeline_.place(static_cast<std::int64_t>(stated),
                                               static_cast<std::int64_t>(attempt_.clock().now()),
                                               !GST_BUFFER_DTS_IS_VALID(frame));
    shift(frame, place - static_cast<std::int64_t>(stated));
    frame->pts = stated_time(frame);
  }
  // A parser gives no time to a second picture in one buffer, and a muxer fails on that.
  if (!GST_BUFFER_PTS_IS_VALID(frame) || frame->pts == main_.last_pts) frame->pts = after_last;
}

void FrameCollector::take_sound(BufferPtr sound) {
  if (!delivers_frames_) {
    // A camera may have nothing but sound, which then shows that it is alive.
    const bool is_alone = !main_.track;
    if (is_alone) attempt_.begin_frame();
    hand_on(sound_, std::move(sound));
    if (is_alone) attempt_.end_frame();
    return;
  }
  if (!main_.has_begun) {
    if (early_sound_.size() == most_early_sound_buffers) early_sound_.pop_front();
    return early_sound_.push_back(std::move(sound));
  }
  if (sound_.track->timing == FrameTiming::camera) {
    shift(sound.get(), timeline_.offset().value_or(0));
  }
  sound->pts = sound->dts = stated_time(sound.get());
  if (!GST_BUFFER_PTS_IS_VALID(sound.get()) && sound_.has_begun) {
    sound->pts = sound->dts = sound_.last_pts + 1;
  }
  const bool is_in_order =
      sound_.has_begun ? sound->pts > sound_.last_pts : sound->pts >= first_picture_;
  if (GST_BUFFER_PTS_IS_VALID(sound.get()) && is_in_order) hand_on(sound_, std::move(sound));
}

void FrameCollector::hand_on(Inlet& inlet, BufferPtr buffer) {
  if (!std::exchange(inlet.has_begun, true)) {
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  }
  inlet.last_pts = buffer->pts;
  listener_.take({*inlet.track, std::move(buffer), std::move(inlet.new_caps)});
}

}  // namespace cammeta
