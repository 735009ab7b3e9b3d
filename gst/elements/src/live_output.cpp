// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/live_output.h"

#include <algorithm>
#include <utility>

#include "input/element_choice.h"
#include "support/offline_event.h"
#include "support/stream_time.h"

namespace cammeta {
namespace {

LiveOutput& live_output_of(GstPad* pad) {
  return *static_cast<LiveOutput*>(gst_pad_get_element_private(pad));
}

}  // namespace

LiveOutput::LiveOutput(Track track, OutputPad& output)
    : track_(track),
      output_(output),
      source_(GST_PAD(gst_object_ref_sink(gst_pad_new("live", GST_PAD_SRC)))) {
  gst_pad_set_element_private(source_.get(), this);
  gst_pad_set_event_function(source_.get(),
                             [](GstPad* pad, GstObject* /*parent*/, GstEvent* event) -> gboolean {
                               return live_output_of(pad).take_upstream_event(EventPtr(event));
                             });
  gst_pad_set_query_function(source_.get(),
                             [](GstPad* pad, GstObject* /*parent*/, GstQuery* query) -> gboolean {
                               return live_output_of(pad).answer_downstream(query);
                             });
  gst_pad_use_fixed_caps(source_.get());
}

void LiveOutput::link(GstClockTime latency, guint group_id, bool is_in_player) {
  latency_ = latency;
  has_pipeline_latency_ = false;
  {
    const std::scoped_lock lock(mutex_);
    group_id_ = group_id;
    announces_stream_ = track_ == Track::video && !is_in_player;
    has_started_ = has_segment_ = false;
    position_ = 0;
  }
  gst_pad_set_active(source_.get(), TRUE);
  gst_pad_link_full(source_.get(), output_.input(), GST_PAD_LINK_CHECK_NOTHING);
}

void LiveOutput::unlink() {
  gst_pad_unlink(source_.get(), output_.input());
  gst_pad_set_active(source_.get(), FALSE);
}

GstFlowReturn LiveOutput::push(BufferPtr buffer, CapsPtr new_caps) {
  const std::scoped_lock lock(mutex_);
  if (new_caps) push_format(std::move(new_caps));
  const GstClockTime pts = GST_BUFFER_PTS(buffer.get());
  if (track_ == Track::video && !GST_BUFFER_DTS_IS_VALID(buffer.get())) {
    const auto dts = decode_timer_.decode_time_of(static_cast<std::int64_t>(pts));
    if (dts) GST_BUFFER_DTS(buffer.get()) = static_cast<GstClockTime>(*dts);
  }
  const bool fills_its_duration =
      track_ == Track::audio && GST_BUFFER_DURATION_IS_VALID(buffer.get());
  position_ =
      std::max(position_, pts + (fills_its_duration ? GST_BUFFER_DURATION(buffer.get()) : 0));
  return gst_pad_push(source_.get(), buffer.release());
}

void LiveOutput::start_stream() {
  if (std::exchange(has_started_, true)) return;
  output_.start();
  const StringPtr id(g_strdup_printf("cammeta-%08x/%s", g_random_int(),
                                     track_ == Track::video ? "video" : "audio"));
  GstEvent* start = gst_event_new_stream_start(id.get());
  gst_event_set_group_id(start, group_id_);
  if (announces_stream_) {
    const ObjectPtr<GstStream> stream(
        gst_stream_new(id.get(), nullptr, GST_STREAM_TYPE_VIDEO, GST_STREAM_FLAG_SELECT));
    gst_event_set_stream(start, stream.get());
  }
  gst_pad_push_event(source_.get(), start);
}

void LiveOutput::push_format(CapsPtr caps) {
  const CapsPtr current(gst_pad_get_current_caps(source_.get()));
  if (!current || media_type_of(current.get()) != media_type_of(caps.get())) decode_timer_ = {};
  start_stream();
  if (!current || !gst_caps_is_equal(current.get(), caps.get())) {
    gst_pad_push_event(source_.get(), gst_event_new_caps(caps.get()));
  }
  if (std::exchange(has_segment_, true)) return;
  gst_pad_push_event(source_.get(), new_time_segment());
  const ObjectPtr<GstStream> stream(gst_pad_get_stream(source_.get()));
  if (!stream) return;
  const ObjectPtr<GstStreamCollection> collection(gst_stream_collection_new(nullptr));
  gst_stream_collection_add_stream(collection.get(), GST_STREAM(gst_object_ref(stream.get())));
  gst_pad_push_event(source_.get(), gst_event_new_stream_collection(collection.get()));
}

void LiveOutput::push_offline_event() {
  const std::scoped_lock lock(mutex_);
  if (track_ == Track::audio && !has_started_) return;
  start_stream();
  gst_pad_push_event(source_.get(),
                     gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                                          gst_structure_new_empty(offline_event_name)));
}

void LiveOutput::push_gap_until(GstClockTime time) {
  // If the lock is taken, a buffer is on its way and there is no gap.
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || !has_segment_ || time <= position_) return;
  const GstClockTime start = std::exchange(position_, time);
  gst_pad_push_event(source_.get(), gst_event_new_gap(start, time - start));
}

void LiveOutput::push_end(guint32 seqnum) {
  const std::scoped_lock lock(mutex_);
  if (track_ == Track::audio && !has_started_) return;
  start_stream();
  GstEvent* end = gst_event_new_eos();
  if (seqnum != GST_SEQNUM_INVALID) gst_event_set_seqnum(end, seqnum);
  gst_pad_push_event(source_.get(), end);
}

bool LiveOutput::take_upstream_event(EventPtr event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_LATENCY) has_pipeline_latency_ = true;
  return GST_EVENT_TYPE(event.get()) != GST_EVENT_SEEK;
}

bool LiveOutput::answer_downstream(GstQuery* query) {
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_LATENCY:
      gst_query_set_latency(query, TRUE, latency_, GST_CLOCK_TIME_NONE);
      return true;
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
