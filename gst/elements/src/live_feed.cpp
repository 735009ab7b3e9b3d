// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/live_feed.h"

#include <algorithm>
#include <utility>

#include "support/offline_event.h"
#include "support/stream_time.h"

namespace cammeta {
namespace {

// Keeps two frames apart, even in a container that counts in milliseconds.
constexpr GstClockTime least_step = GST_MSECOND;
// In packets of 20 ms, this covers the longest `metadata-latency`.
constexpr std::size_t most_early_sound_buffers = 600;

LiveFeed& feed_of(GstPad* pad) { return *static_cast<LiveFeed*>(gst_pad_get_element_private(pad)); }

ObjectPtr<GstPad> new_pad(GstPadDirection direction, LiveFeed* feed) {
  ObjectPtr<GstPad> pad(GST_PAD(gst_object_ref_sink(gst_pad_new("feed", direction))));
  gst_pad_set_element_private(pad.get(), feed);
  return pad;
}

GstClockTime shifted(GstClockTime time, GstClockTimeDiff offset) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return time;
  return static_cast<GstClockTime>(
      std::max<GstClockTimeDiff>(static_cast<GstClockTimeDiff>(time) + offset, 0));
}

GstClockTime running_time_of(const GstSegment& segment, GstClockTime time) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return time;
  const GstClockTimeDiff running_time = signed_running_time(segment, time);
  return running_time >= 0 ? static_cast<GstClockTime>(running_time) : GST_CLOCK_TIME_NONE;
}

}  // namespace

LiveFeed::LiveFeed(GstElement* element, Track track, OutputPad& output, LiveTimeline& timeline,
                   Listener& listener, GstClockTime latency, guint group_id)
    : element_(element),
      track_(track),
      output_(output),
      timeline_(timeline),
      listener_(listener),
      latency_(latency),
      group_id_(group_id),
      sink_(new_pad(GST_PAD_SINK, this)),
      source_(new_pad(GST_PAD_SRC, this)) {
  gst_segment_init(&input_segment_, GST_FORMAT_UNDEFINED);
  gst_pad_set_chain_function(sink(), [](GstPad* pad, GstObject* /*parent*/, GstBuffer* buffer) {
    return feed_of(pad).chain(BufferPtr(buffer));
  });
  gst_pad_set_event_function(sink(),
                             [](GstPad* pad, GstObject* /*parent*/, GstEvent* event) -> gboolean {
                               feed_of(pad).take_event(EventPtr(event));
                               return TRUE;
                             });
  // The parser asks downstream which form of the codec it wants.
  gst_pad_set_query_function(
      sink(), [](GstPad* pad, GstObject* /*parent*/, GstQuery* query) -> gboolean {
        if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
          // Caps that downstream refuses must fail there, where that is not taken for an outage.
          gst_query_set_accept_caps_result(query, TRUE);
          return TRUE;
        }
        const bool is_about_caps = GST_QUERY_TYPE(query) == GST_QUERY_CAPS;
        return is_about_caps ? gst_pad_peer_query(feed_of(pad).source_.get(), query) : FALSE;
      });
  gst_pad_set_event_function(source_.get(),
                             [](GstPad* pad, GstObject* /*parent*/, GstEvent* event) -> gboolean {
                               return feed_of(pad).take_upstream_event(EventPtr(event));
                             });
  gst_pad_set_query_function(source_.get(),
                             [](GstPad* pad, GstObject* /*parent*/, GstQuery* query) -> gboolean {
                               return feed_of(pad).answer_downstream(query);
                             });
  gst_pad_use_fixed_caps(source_.get());
  gst_pad_set_active(source_.get(), TRUE);
  gst_pad_link_full(source_.get(), output_.input(), GST_PAD_LINK_CHECK_NOTHING);
}

void LiveFeed::unlink() {
  gst_pad_unlink(source_.get(), output_.input());
  gst_pad_set_active(source_.get(), FALSE);
}

void LiveFeed::open() {
  gst_pad_set_active(sink(), TRUE);
  is_open_ = true;
}

void LiveFeed::detach() {
  if (const ObjectPtr<GstPad> peer{gst_pad_get_peer(sink())}) gst_pad_unlink(peer.get(), sink());
  gst_pad_set_active(sink(), FALSE);
  const std::scoped_lock lock(mutex_);
  gst_segment_init(&input_segment_, GST_FORMAT_UNDEFINED);
  pending_caps_.reset();
  early_sound_.clear();
  awaits_first_buffer_ = true;
}

GstFlowReturn LiveFeed::chain(BufferPtr buffer) {
  if (!is_open_) return GST_FLOW_OK;
  const bool is_video = track_ == Track::video;
  if (is_video) listener_.on_frame();

  const std::scoped_lock lock(mutex_);
  if (!is_video && awaits_first_buffer_ && !timeline_.times_by_arrival()) {
    take_first_sound(std::move(buffer));
  } else if (!is_video || !awaits_first_buffer_ ||
             !GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT)) {
    forward(std::move(buffer));
  }
  return GST_FLOW_OK;
}

// The first picture decides where a connection lies in the output, and it can be much slower on its
// way here than the sound that goes with it. That sound waits, and only older sound is dropped.
void LiveFeed::take_first_sound(BufferPtr buffer) {
  const std::optional<GstClockTime> picture_time = timeline_.first_picture_time();
  if (!picture_time) {
    if (early_sound_.size() == most_early_sound_buffers) early_sound_.pop_front();
    early_sound_.push_back(std::move(buffer));
    return;
  }
  for (BufferPtr& early : std::exchange(early_sound_, {})) {
    const GstClockTime time = running_time_of(input_segment_, stated_time(early.get()));
    if (GST_CLOCK_TIME_IS_VALID(time) && time >= *picture_time) forward(std::move(early));
  }
  forward(std::move(buffer));
}

void LiveFeed::forward(BufferPtr buffer) {
  const bool is_video = track_ == Track::video;
  buffer.reset(gst_buffer_make_writable(buffer.release()));
  if (!place(buffer.get())) return;
  if (std::exchange(awaits_first_buffer_, false)) {
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
    if (is_video) listener_.on_first_key_frame();
  }
  if (pending_caps_) push_format();

  const GstFlowReturn flow = gst_pad_push(source_.get(), buffer.release());
  const bool is_harmless = flow == GST_FLOW_OK || flow == GST_FLOW_FLUSHING ||
                           (!is_video && (flow == GST_FLOW_NOT_LINKED || flow == GST_FLOW_EOS));
  if (!is_harmless) listener_.on_refusal(flow);
}

// Gives the buffer its times in the output. False if it cannot be placed yet.
bool LiveFeed::place(GstBuffer* buffer) {
  const GstClockTime now = gst_element_get_current_running_time(element_);
  if (!GST_CLOCK_TIME_IS_VALID(now)) return false;
  GstClockTime pts = running_time_of(input_segment_, GST_BUFFER_PTS(buffer));
  GstClockTime dts = running_time_of(input_segment_, GST_BUFFER_DTS(buffer));
  const GstClockTime stated = GST_CLOCK_TIME_IS_VALID(dts) ? dts : pts;
  const GstClockTime earliest = GST_CLOCK_TIME_IS_VALID(last_pts_) ? position_ + least_step : 0;

  if (timeline_.times_by_arrival() || (awaits_first_buffer_ && !GST_CLOCK_TIME_IS_VALID(stated))) {
    pts = dts = std::max(now, earliest);
  } else if (GST_CLOCK_TIME_IS_VALID(stated)) {
    const auto offset = track_ == Track::video ? timeline_.offset_for_video(stated, now, earliest)
                                               : timeline_.offset_for_audio();
    if (!offset) return false;
    dts = shifted(dts, *offset);
    pts = GST_CLOCK_TIME_IS_VALID(pts) ? shifted(pts, *offset) : dts;
  }
  if (track_ == Track::audio && awaits_first_buffer_ && pts < position_) return false;
  // h264parse gives no time to a frame that shares its RTP timestamp with the one before, and a
  // muxer fails on that.
  if (!GST_CLOCK_TIME_IS_VALID(pts) || pts == last_pts_) pts = last_pts_ + least_step;
  if (GST_CLOCK_TIME_IS_VALID(last_dts_) && GST_CLOCK_TIME_IS_VALID(dts)) {
    dts = std::max(dts, last_dts_);
  }

  GST_BUFFER_PTS(buffer) = last_pts_ = pts;
  GST_BUFFER_DTS(buffer) = last_dts_ = dts;
  const bool fills_its_duration = track_ == Track::audio && GST_BUFFER_DURATION_IS_VALID(buffer);
  position_ = std::max(position_, pts + (fills_its_duration ? GST_BUFFER_DURATION(buffer) : 0));
  return true;
}

void LiveFeed::take_event(EventPtr event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_EOS) {
    if (track_ == Track::video) listener_.on_end_of_video();
  } else if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEGMENT) {
    const std::scoped_lock lock(mutex_);
    gst_event_copy_segment(event.get(), &input_segment_);
  } else if (GST_EVENT_TYPE(event.get()) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event.get(), &caps);
    const std::scoped_lock lock(mutex_);
    if (pending_caps_ && !gst_caps_is_equal(pending_caps_.get(), caps)) early_sound_.clear();
    pending_caps_.reset(gst_caps_ref(caps));
  }
}

void LiveFeed::start_stream() {
  if (std::exchange(has_started_, true)) return;
  output_.start();
  const StringPtr id(g_strdup_printf("cammeta-%08x/%s", g_random_int(),
                                     track_ == Track::video ? "video" : "audio"));
  GstEvent* start = gst_event_new_stream_start(id.get());
  gst_event_set_group_id(start, group_id_);
  gst_pad_push_event(source_.get(), start);
}

void LiveFeed::push_format() {
  start_stream();
  const CapsPtr caps = std::move(pending_caps_);
  const CapsPtr current(gst_pad_get_current_caps(source_.get()));
  if (!current || !gst_caps_is_equal(current.get(), caps.get())) {
    gst_pad_push_event(source_.get(), gst_event_new_caps(caps.get()));
  }
  if (std::exchange(has_segment_, true)) return;
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  gst_pad_push_event(source_.get(), gst_event_new_segment(&segment));
}

void LiveFeed::push_offline_event() {
  const std::scoped_lock lock(mutex_);
  if (track_ == Track::audio && !has_started_) return;
  start_stream();
  gst_pad_push_event(source_.get(),
                     gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                                          gst_structure_new_empty(offline_event_name)));
}

void LiveFeed::push_gap_until(GstClockTime time) {
  // If the lock is taken, a buffer is on its way and there is no gap.
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || !has_segment_ || time <= position_) return;
  const GstClockTime start = std::exchange(position_, time);
  gst_pad_push_event(source_.get(), gst_event_new_gap(start, time - start));
}

void LiveFeed::push_end(guint32 seqnum) {
  const std::scoped_lock lock(mutex_);
  if (track_ == Track::audio && !has_started_) return;
  start_stream();
  GstEvent* end = gst_event_new_eos();
  if (seqnum != GST_SEQNUM_INVALID) gst_event_set_seqnum(end, seqnum);
  gst_pad_push_event(source_.get(), end);
}

bool LiveFeed::take_upstream_event(EventPtr event) {
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_SEEK:
      return false;
    case GST_EVENT_LATENCY:
      has_pipeline_latency_ = true;
      return true;
    case GST_EVENT_RECONFIGURE:
    case GST_EVENT_CUSTOM_UPSTREAM:
      gst_pad_push_event(sink(), event.release());
      return true;
    default:
      return true;
  }
}

bool LiveFeed::answer_downstream(GstQuery* query) {
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_LATENCY: {
      GstClockTime least = 0;
      const QueryPtr inner(gst_query_new_latency());
      if (gst_pad_peer_query(sink(), inner.get())) {
        gst_query_parse_latency(inner.get(), nullptr, &least, nullptr);
      }
      gst_query_set_latency(query, TRUE, std::max(least, latency_), GST_CLOCK_TIME_NONE);
      return true;
    }
    case GST_QUERY_SEEKING: {
      GstFormat format = GST_FORMAT_TIME;
      gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
      gst_query_set_seeking(query, format, FALSE, 0, -1);
      return true;
    }
    case GST_QUERY_CAPS:
      return gst_pad_query_default(source_.get(), nullptr, query);
    default:
      return false;
  }
}

}  // namespace cammeta
