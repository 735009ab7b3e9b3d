// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/combiner/combiner.h"

#include <atomic>
#include <chrono>
#include <mutex>
#include <utility>
#include <variant>
#include <vector>

#include "elements/combiner/delay_line.h"
#include "elements/combiner/record_merger.h"
#include "elements/combiner/track_input.h"
#include "elements/combiner/track_only_output.h"
#include "meta/settings.h"
#include "support/element.h"
#include "support/pulled_events.h"
#include "support/single_pad.h"
#include "support/stream_time.h"
#include "vendors/vendors.h"

namespace cammeta::onvif {
namespace {

GstDebugCategory* combiner_debug = nullptr;
#define GST_CAT_DEFAULT combiner_debug

constexpr GstClockTime longest_latency = 10 * GST_SECOND;
// How often the timer looks for pulses that have ended on a live track with no video.
constexpr std::chrono::milliseconds track_only_period{100};
constexpr std::chrono::milliseconds idle_period{10'000};

struct CombinerOptions {
  guint64 metadata_latency = 0;
  bool track_only = false;
};

// Three threads meet here. The track's thread only reads XML, and the video's thread does the rest.
// A timer task on the source pad runs only with `metadata-latency` or `track-only`, and pushes what
// has fallen due while nothing arrives. Whoever pushes holds `output_mutex_`.
class Combiner : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaOnvifCombiner";
  static ElementDescription describe();
  explicit Combiner(GstElement* element);

  GstStateChangeReturn change_state(GstStateChange transition);

 private:
  using Due = DelayLine::Due;

  GstFlowReturn take_picture(GstBuffer* buffer);
  gboolean take_video_event(GstEvent* event);
  gboolean answer_video_query(GstQuery* query);
  GstFlowReturn take_track_buffer(GstBuffer* buffer);
  gboolean take_track_event(GstEvent* event);
  gboolean answer_src_query(GstQuery* query);
  gboolean activate_src(GstPadMode mode, gboolean active);
  GstIterator* linked_pads(GstPad* pad);

  GstClockTime latency() const {
    return options_.read([](const CombinerOptions& options) { return options.metadata_latency; });
  }
  void start_timer();
  void run_timer();
  // The callers of these three hold `output_mutex_`.
  void release(Due due);
  void push_picture(TimedPicture picture, bool places_objects);
  bool push_event(EventPtr event);

  Settings settings_;
  Guarded<CombinerOptions> options_;
  GstPad* sink_ = add_pad("sink");
  GstPad* meta_sink_ = add_pad("meta_sink");
  GstPad* src_ = add_pad("src");
  Notices notices_{element(), combiner_debug};
  TrackInput track_{notices_};
  DelayLine delay_line_;
  std::atomic<bool> is_track_only_ = false;

  // These belong to the video's thread.
  GstSegment segment_;
  StreamTime stream_time_;

  // Keeps the timer from being started while the source pad is being shut down.
  std::mutex timer_mutex_;
  bool may_start_timer_ = false;

  std::mutex output_mutex_;
  RecordMerger merger_{notices_, settings_, track_};
  TrackOnlyOutput track_only_output_{meta_sink_, src_, track_, merger_};
  // The result of the last push, which the timer may have made.
  GstFlowReturn flow_ = GST_FLOW_OK;
};

ElementDescription Combiner::describe() {
  const auto property = properties_in<&Combiner::options_>();
  std::vector<Property> properties = Settings::properties<&Combiner::settings_>(all_vendors());
  properties.push_back(
      property({"metadata-latency", "Metadata latency",
                "How long pictures wait, in nanoseconds, so that objects go on the picture that "
                "their time names. With 0, each picture gets what is known when it passes"},
               &CombinerOptions::metadata_latency, 0, longest_latency)
          .then([](GObject* object) {
            gst_element_post_message(GST_ELEMENT(object),
                                     gst_message_new_latency(GST_OBJECT(object)));
          }));
  properties.push_back(
      property({"track-only", "Track only",
                "The camera sends no video, so give the records on empty buffers",
                static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
                                         static_cast<int>(GST_PARAM_MUTABLE_READY))},
               &CombinerOptions::track_only));
  return {
      .name = "cammetaonvifcombiner",
      .long_name = "ONVIF metadata combiner",
      .classification = "Filter/Metadata/Video",
      .description = "Puts the alarms and objects of an ONVIF metadata track on each picture",
      .debug_category = &combiner_debug,
      .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, "ANY"},
               // Cameras differ in the clock rate, and in the case of the encoding's name.
               {"meta_sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                "application/x-rtp, media = (string) application; application/x-onvif-metadata"},
               {"src", GST_PAD_SRC, GST_PAD_ALWAYS, "ANY"}},
      .properties = std::move(properties),
  };
}

Combiner::Combiner(GstElement* element) : ElementState(element) {
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
  gst_pad_set_chain_function(sink_, pad_function<&Combiner::take_picture>);
  gst_pad_set_event_function(sink_, pad_function<&Combiner::take_video_event>);
  gst_pad_set_query_function(sink_, pad_function<&Combiner::answer_video_query>);
  gst_pad_set_chain_function(meta_sink_, pad_function<&Combiner::take_track_buffer>);
  gst_pad_set_event_function(meta_sink_, pad_function<&Combiner::take_track_event>);
  GST_PAD_SET_ACCEPT_INTERSECT(meta_sink_);
  gst_pad_set_query_function(src_, pad_function<&Combiner::answer_src_query>);
  gst_pad_set_activatemode_function(src_, pad_function<&Combiner::activate_src>);
  for (GstPad* pad : {sink_, meta_sink_, src_}) {
    gst_pad_set_iterate_internal_links_function(pad, pad_function<&Combiner::linked_pads>);
  }
  for (GstPad* pad : {sink_, src_}) {
    GST_PAD_SET_PROXY_CAPS(pad);
    GST_PAD_SET_PROXY_ALLOCATION(pad);
  }
}

GstIterator* Combiner::linked_pads(GstPad* pad) {
  if (pad == src_) return iterate_single_pad(is_track_only_ ? meta_sink_ : sink_);
  return pad == sink_ ? iterate_single_pad(src_) : nullptr;
}

GstStateChangeReturn Combiner::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
    is_track_only_ = options_.get().track_only;
    gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
    stream_time_ = {};
    flow_ = GST_FLOW_OK;
    track_.start();
    merger_.start();
    track_only_output_.start();
  }
  const GstStateChangeReturn result = change_parent_state(transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) merger_.stop();
  return result;
}

gboolean Combiner::activate_src(GstPadMode mode, gboolean active) {
  if (mode != GST_PAD_MODE_PUSH) return FALSE;
  {
    const std::scoped_lock lock(timer_mutex_);
    may_start_timer_ = active;
  }
  if (active) {
    delay_line_.start();
    return TRUE;
  }
  delay_line_.shut_down();
  return gst_pad_stop_task(src_);
}

void Combiner::start_timer() {
  const std::scoped_lock lock(timer_mutex_);
  if (!std::exchange(may_start_timer_, false)) return;
  gst_pad_start_task(
      src_, [](gpointer self) { static_cast<Combiner*>(self)->run_timer(); }, this, nullptr);
}

void Combiner::run_timer() {
  delay_line_.wait_for_overdue(is_track_only_ ? track_only_period : idle_period);
  const std::scoped_lock lock(output_mutex_);
  if (is_track_only_) return track_only_output_.follow_clock();
  release(Due::overdue);
}

GstFlowReturn Combiner::take_picture(GstBuffer* buffer) {
  const FrameSpan span = stream_time_.advance(buffer);
  TimedPicture picture{BufferPtr(buffer), running_time_us(segment_, span.start),
                       static_cast<std::int64_t>(span.duration / GST_USECOND)};
  if (is_track_only_) return GST_FLOW_NOT_LINKED;
  const GstClockTime wait = latency();
  if (wait > 0) start_timer();

  const std::scoped_lock lock(output_mutex_);
  if (wait == 0) {
    release(Due::everything);
    push_picture(std::move(picture), false);
  } else {
    if (!gst_pad_is_linked(meta_sink_)) delay_line_.note_track(false, std::nullopt);
    delay_line_.add_picture(std::move(picture), wait);
    release(Due::passed);
  }
  return flow_;
}

void Combiner::release(Due due) {
  while (auto item = delay_line_.take(due)) {
    if (auto* picture = std::get_if<TimedPicture>(&*item)) {
      push_picture(std::move(*picture), true);
    } else if (auto* event = std::get_if<EventPtr>(&*item)) {
      push_event(std::move(*event));
    }
  }
}

void Combiner::push_picture(TimedPicture picture, bool places_objects) {
  flow_ = gst_pad_push(src_, merger_.merge_into(std::move(picture), places_objects).release());
}

bool Combiner::push_event(EventPtr event) {
  merger_.take_event(event.get());
  return gst_pad_push_event(src_, event.release());
}

gboolean Combiner::take_video_event(GstEvent* data) {
  EventPtr event(data);
  if (is_track_only_) return TRUE;
  if (GST_EVENT_TYPE(data) == GST_EVENT_FLUSH_START) delay_line_.set_flushing(true);
  if (!GST_EVENT_IS_SERIALIZED(data)) return gst_pad_push_event(src_, event.release());

  const std::scoped_lock lock(output_mutex_);
  switch (GST_EVENT_TYPE(data)) {
    case GST_EVENT_FLUSH_STOP:
      delay_line_.set_flushing(false);
      stream_time_.restart();
      flow_ = GST_FLOW_OK;
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment(data, &segment_);
      stream_time_.restart(segment_.format == GST_FORMAT_TIME ? segment_.start : 0);
      release(Due::everything);
      break;
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(data, &caps);
      stream_time_.set_frame_duration(frame_duration_of(caps));
      release(Due::everything);
      break;
    }
    case GST_EVENT_STREAM_START:
      release(Due::everything);
      flow_ = GST_FLOW_OK;
      break;
    case GST_EVENT_EOS:
      release(gst_pad_is_linked(meta_sink_) ? Due::at_end : Due::everything);
      break;
    default:
      event = delay_line_.add_event(std::move(event));
      break;
  }
  return !event || push_event(std::move(event));
}

// An element that asks for a drain or for a new pool expects its buffers back.
gboolean Combiner::answer_video_query(GstQuery* query) {
  if (merger_.answer_query(query)) return TRUE;
  if (GST_QUERY_IS_SERIALIZED(query)) {
    const std::scoped_lock lock(output_mutex_);
    release(Due::everything);
  }
  return gst_pad_query_default(sink_, GST_OBJECT(element()), query);
}

gboolean Combiner::answer_src_query(GstQuery* query) {
  if (is_track_only_ && GST_QUERY_TYPE(query) == GST_QUERY_CAPS) {
    const CapsPtr caps(gst_caps_new_empty_simple(TrackOnlyOutput::media_type));
    gst_query_set_caps_result(query, caps.get());
    return TRUE;
  }
  if (!gst_pad_query_default(src_, GST_OBJECT(element()), query)) return FALSE;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY && !is_track_only_) {
    gboolean live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query, &live, &least, &most);
    const GstClockTime own = latency();
    GST_DEBUG_OBJECT(element(), "adding %" GST_TIME_FORMAT " of latency", GST_TIME_ARGS(own));
    gst_query_set_latency(query, live, least + own,
                          GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
  }
  return TRUE;
}

// Whatever is wrong with the track, the result is OK: an error here would stop the video too.
GstFlowReturn Combiner::take_track_buffer(GstBuffer* data) {
  const BufferPtr buffer(data);
  if (is_track_only_) {
    start_timer();
    const std::scoped_lock lock(output_mutex_);
    return track_only_output_.take_buffer(data);
  }
  track_.take_buffer(data, delay_line_.arrival_us());
  delay_line_.note_track(!track_.is_rtp() && GST_BUFFER_PTS_IS_VALID(data), track_.position_us());
  return GST_FLOW_OK;
}

gboolean Combiner::take_track_event(GstEvent* data) {
  EventPtr event(data);
  const GstEventType type = GST_EVENT_TYPE(data);
  if (is_track_only_ && type == GST_EVENT_FLUSH_START) {
    return gst_pad_push_event(src_, event.release());
  }
  if (gst_event_has_name(data, pulled_events_name)) {
    const GstStructure* content = gst_event_get_structure(data);
    track_.take_pulled(gst_structure_get_string(content, pulled_document_field),
                       gst_structure_has_field(content, pulled_failure_field),
                       delay_line_.arrival_us());
  }
  if (!GST_EVENT_IS_SERIALIZED(data)) return TRUE;

  if (is_track_only_) {
    const std::scoped_lock lock(output_mutex_);
    track_.take_event(data);
    track_only_output_.take_event(data);
    return TRUE;
  }
  track_.take_event(data);
  delay_line_.note_track(!track_.is_rtp(), track_.position_us());
  if (type == GST_EVENT_EOS || type == GST_EVENT_STREAM_START || type == GST_EVENT_FLUSH_STOP) {
    delay_line_.note_track_end(type == GST_EVENT_EOS);
  }
  return TRUE;
}

}  // namespace
}  // namespace cammeta::onvif

GST_ELEMENT_REGISTER_DEFINE(cammetaonvifcombiner, "cammetaonvifcombiner", GST_RANK_NONE,
                            cammeta::element_type<cammeta::onvif::Combiner>());

#undef GST_CAT_DEFAULT
