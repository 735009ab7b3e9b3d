// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/clip_sink.h"

#include <atomic>
#include <chrono>
#include <string>
#include <string_view>
#include <utility>

#include "elements/clipsink/clip_writer.h"
#include "elements/clipsink/pad_input.h"
#include "elements/clipsink/sink_state.h"
#include "support/element.h"
#include "support/pads.h"

GST_DEBUG_CATEGORY_STATIC(clip_sink_debug);
#define GST_CAT_DEFAULT clip_sink_debug

namespace cammeta::clipsink {
namespace {

constexpr const char* video_caps =
    "video/x-h264, stream-format = (string) { avc, avc3 }, alignment = (string) au; "
    "video/x-h265, stream-format = (string) { hvc1, hev1 }, alignment = (string) au; "
    "video/mpeg, mpegversion = (int) 4, systemstream = (boolean) false; video/x-h263; image/jpeg";
// The last line is what cameras send and neither container takes. Accepting it lets the sink name
// the cure, where refusing it would give only "not negotiated".
constexpr const char* sound_caps =
    "audio/mpeg, mpegversion = (int) { 4, 2 }, stream-format = (string) raw; "
    "audio/mpeg, mpegversion = (int) 1, layer = (int) 3; audio/x-opus; "
    "audio/x-alaw; audio/x-mulaw; "
    "audio/x-raw, format = (string) { S16LE, S16BE }, layout = (string) interleaved; "
    "audio/x-adpcm; audio/G722; audio/AMR; audio/AMR-WB";

constexpr GEnumValue on_error_values[] = {
    {static_cast<gint>(OnError::stop), "Post an error", "stop"},
    {static_cast<gint>(OnError::carry_on),
     "Post a warning, let the stream flow, and try again at the next key frame", "continue"},
    {}};

// A file that is read faster than the disk writes fills the queue too, but keeps moving.
constexpr std::chrono::seconds stall_time{2};

// The pad owns its input, so that a call in flight can use it after the pad has been released.
PadInput& input_of(GstPad* pad) {
  return *static_cast<PadInput*>(gst_pad_get_element_private(pad));
}

std::string queue_is_full() {
  return "The disk is not keeping up, and the " + std::to_string(FrameQueue::max_bytes >> 20) +
         " MiB that may wait in memory are full. ";
}

class ClipSink : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaClipSink";

  static ElementDescription describe() {
    const auto property = properties_in<&ClipSink::settings_>();
    const Property location = property(
        g_param_spec_string("location", "Location",
                            "The files' name, with %05d for a number, {camera}, {trigger} or "
                            "{time:FORMAT}. A name that ends in .mkv gives Matroska, any other MP4",
                            LocationPattern::default_pattern, live_property),
        [](SinkSettings& settings, const GValue* value) {
          const char* text = g_value_get_string(value);
          settings.location =
              std::make_shared<LocationPattern>(text ? text : LocationPattern::default_pattern);
        },
        [](const SinkSettings& settings, GValue* value) {
          g_value_set_string(value, settings.location->pattern().c_str());
        });
    return {
        .name = "cammetaclipsink",
        .long_name = "Camera clip sink",
        .classification = "Sink/File/Muxer",
        .description = "Writes each clip from cammetagate to an MP4 or Matroska file of its own",
        .debug_category = &clip_sink_debug,
        .pads = {{"video", GST_PAD_SINK, GST_PAD_ALWAYS, video_caps},
                 {"audio_%u", GST_PAD_SINK, GST_PAD_REQUEST, sound_caps}},
        .properties = {
            location.then([](GObject* sink) { state_of<ClipSink>(sink).note_new_location(); }),
            property({"max-size-time", "Maximum length",
                      "A longer clip goes on in a new file, from the first key frame at or after "
                      "this length (in nanoseconds, 0 = no limit)"},
                     &SinkSettings::max_size_time),
            property({"on-error", "On error", "What to do when something cannot be recorded"},
                     &SinkSettings::on_error,
                     enum_type("GstCamMetaClipSinkOnError", on_error_values))}};
  }

  static void set_up_class(GstElementClass* klass) {
    klass->request_new_pad = virtual_function<&ClipSink::request_new_pad>;
    klass->release_pad = virtual_function<&ClipSink::release_pad>;
    klass->send_event = virtual_function<&ClipSink::send_event>;
    klass->query = virtual_function<&ClipSink::query>;
    klass->state_changed = virtual_function<&ClipSink::state_changed>;
  }

  explicit ClipSink(GstElement* element)
      : ElementState(element),
        reporter_({element, clip_sink_debug}, settings_),
        state_(element),
        video_pad_(add_pad("video")) {
    GST_OBJECT_FLAG_SET(element, GST_ELEMENT_FLAG_SINK);
    set_up_pad(video_pad_, video_track);
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) return start();
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) return stop();
    // A pipeline that fails on its way to PAUSED can leave the sink in READY with its thread.
    if (transition == GST_STATE_CHANGE_READY_TO_NULL) stop_writer();
    return change_parent_state(transition);
  }

 private:
  GstStateChangeReturn start() {
    stop_writer();
    reporter_.reset();
    if (!check_location()) return GST_STATE_CHANGE_FAILURE;
    queue_.start();
    is_live_ = false;
    knows_if_live_ = has_new_stream_ = false;
    dropped_pictures_ = 0;
    for_each_pad([](GstPad* pad) { input_of(pad) = PadInput(input_of(pad).id()); });
    if (change_parent_state(GST_STATE_CHANGE_READY_TO_PAUSED) == GST_STATE_CHANGE_FAILURE) {
      return GST_STATE_CHANGE_FAILURE;
    }
    writer_ = g_thread_new("cammeta-writer", run_writer, this);
    is_started_ = true;
    return state_.start();
  }

  // The files are finished even without EOS.
  GstStateChangeReturn stop() {
    state_.stop();
    for_each_pad([this](GstPad* pad) { queue_.set_flushing(track_of(pad), true); });
    const GstStateChangeReturn result = change_parent_state(GST_STATE_CHANGE_PAUSED_TO_READY);
    stop_writer();
    return result;
  }

  static gpointer run_writer(gpointer data) {
    auto* sink = static_cast<ClipSink*>(data);
    ClipWriter(sink->queue_, sink->reporter_, sink->settings_).run();
    return nullptr;
  }

  void stop_writer() {
    is_started_ = false;
    queue_.close();
    if (writer_) g_thread_join(std::exchange(writer_, nullptr));
  }

  bool check_location() {
    const std::shared_ptr<const LocationPattern> location = settings_.get().location;
    if (!location->error().empty()) {
      GST_ELEMENT_ERROR(element(), RESOURCE, SETTINGS, ("%s", location->error().c_str()),
                        (nullptr));
      return false;
    }
    if (!location->warning().empty()) reporter_.warn_about_property(location->warning());
    const std::string problem = check_folder(location->fixed_folder());
    if (!problem.empty()) {
      reporter_.fail(GST_RESOURCE_ERROR_OPEN_WRITE,
                     "Could not write " + location->pattern() + ": " + problem + '.',
                     "It is tried again when there is something to record.");
    }
    return !reporter_.has_stopped();
  }

  void note_new_location() {
    if (!is_started_) return;
    const std::shared_ptr<const LocationPattern> location = settings_.get().location;
    const std::string& text = location->error().empty() ? location->warning() : location->error();
    if (!text.empty()) reporter_.warn_about_property(text);
  }

  void state_changed(GstState /*before*/, GstState /*now*/, GstState /*pending*/) {
    state_.note_state();
  }

  gboolean query(GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return gst_pad_peer_query(video_pad_, query);
    state_.note_latency_query();
    // The sink does not wait for the clock, so it adds nothing to the pipeline's latency.
    gst_query_set_latency(query, FALSE, 0, GST_CLOCK_TIME_NONE);
    return TRUE;
  }

  // Seeks reach a pipeline's sources through its sinks.
  gboolean send_event(GstEvent* data) {
    EventPtr event(data);
    return GST_EVENT_IS_UPSTREAM(data) && gst_pad_push_event(video_pad_, event.release());
  }

  template <typename Visit>
  void for_each_pad(Visit visit) {
    const auto call = [](GstElement*, GstPad* pad, gpointer data) -> gboolean {
      (*static_cast<Visit*>(data))(pad);
      return TRUE;
    };
    gst_element_foreach_sink_pad(element(), call, &visit);
  }

  static TrackId track_of(GstPad* pad) { return input_of(pad).id(); }

  static void set_up_pad(GstPad* pad, TrackId track) {
    auto* input = new PadInput(track);
    gst_pad_set_element_private(pad, input);
    gst_pad_set_chain_function_full(pad, pad_function<&ClipSink::chain>, input,
                                    [](gpointer data) { delete static_cast<PadInput*>(data); });
    gst_pad_set_event_function(pad, pad_function<&ClipSink::sink_event>);
    GST_PAD_SET_ACCEPT_INTERSECT(pad);
  }

  GstPad* request_new_pad(GstPadTemplate* pad_template, const gchar* wanted, const GstCaps*) {
    const auto is_taken = [&](const std::string& name) {
      return ObjectPtr<GstPad>(gst_element_get_static_pad(element(), name.c_str())) != nullptr;
    };
    std::string name = wanted && wanted != std::string_view("audio_%u") ? wanted : "";
    if (is_taken(name)) return nullptr;
    while (name.empty() || is_taken(name)) name = "audio_" + std::to_string(next_pad_number_++);

    GstPad* pad = gst_pad_new_from_template(pad_template, name.c_str());
    const TrackId track = ++last_track_;
    set_up_pad(pad, track);
    queue_.add_sound(track, name);
    if (gst_element_add_pad(element(), pad)) return pad;
    queue_.remove_sound(track);
    return nullptr;
  }

  void release_pad(GstPad* pad) {
    queue_.set_flushing(track_of(pad), true);
    gst_pad_set_active(pad, FALSE);
    queue_.remove_sound(track_of(pad));
    gst_element_remove_pad(element(), pad);
  }

  GstFlowReturn chain(GstPad* pad, GstBuffer* data) {
    BufferPtr buffer(data);
    PadInput& input = input_of(pad);
    if (!input.clip()) {
      GST_ELEMENT_ERROR(
          element(), STREAM, FAILED,
          ("The stream on %s has no clips: put cammetagate before this element", GST_PAD_NAME(pad)),
          (nullptr));
      return GST_FLOW_ERROR;
    }
    if (!input.format()) return GST_FLOW_NOT_NEGOTIATED;
    input.look_at(buffer.get());
    check_format(input);
    if (reporter_.has_stopped()) return GST_FLOW_ERROR;

    // A frame that was waiting when the pipeline stopped has passed the gate, so it is kept.
    const bool may_go_on = input.id() != video_track || wait_until_playing();
    if (!may_go_on && !state_.has_played()) return GST_FLOW_FLUSHING;
    if (!input.is_refused() && gst_buffer_get_size(buffer.get()) > 0) {
      Frame frame = input.make_frame(std::move(buffer));
      GST_LOG_OBJECT(pad, "frame at %" GST_STIME_FORMAT "%s", GST_STIME_ARGS(frame.pts),
                     frame.has_guessed_time ? ", which is a guess" : "");
      is_live_ ? enqueue_or_drop(std::move(frame)) : wait_and_enqueue(std::move(frame));
    }
    return may_go_on ? GST_FLOW_OK : GST_FLOW_FLUSHING;
  }

  void check_format(PadInput& input) {
    const auto refusal = input.check_format(settings_.get().location);
    if (!refusal) return;
    const bool is_video = input.id() == video_track;
    if (!is_video) queue_.set_sound_format(input.id(), refusal->empty() ? input.format() : nullptr);
    if (refusal->empty()) return;
    if (is_video) queue_.end_clip(video_track);
    reporter_.fail(GST_RESOURCE_ERROR_SETTINGS, *refusal,
                   is_video ? "Nothing is recorded." : "The video is recorded without this sound.");
  }

  bool wait_until_playing() {
    has_new_stream_ = false;
    if (!knows_if_live_) {
      const std::optional<bool> answer = is_upstream_live(video_pad_);
      const bool live = answer.value_or(false);
      knows_if_live_ = answer.has_value();
      is_live_ = live;
      state_.set_live(live);
      queue_.set_live(live);
    }
    return state_.wait_until_playing();
  }

  // A file loses nothing by waiting for the disk.
  void wait_and_enqueue(Frame frame) {
    for (bool has_warned = false; !queue_.wait_for_room(frame.track, stall_time);) {
      if (frame.track != video_track || std::exchange(has_warned, true)) continue;
      reporter_.warn(GST_RESOURCE_ERROR_BUSY, queue_is_full() + "The stream waits for it.");
    }
    queue_.push(std::move(frame));
  }

  // A camera cannot wait, and nor can a live view beside the recorder.
  void enqueue_or_drop(Frame frame) {
    const gsize queued = queue_.bytes();
    if (frame.track != video_track) {
      if (queued < FrameQueue::max_bytes) queue_.push(std::move(frame));
      return;
    }
    if (dropped_pictures_ > 0 && frame.key && queued < FrameQueue::max_bytes / 2) {
      reporter_.inform("The disk has caught up. " + std::to_string(dropped_pictures_) +
                       " pictures were not recorded.");
      dropped_pictures_ = 0;
      frame.follows_loss = true;
    }
    if (dropped_pictures_ == 0 && queued < FrameQueue::max_bytes) {
      queue_.push(std::move(frame));
    } else if (dropped_pictures_++ == 0) {
      reporter_.warn(GST_RESOURCE_ERROR_BUSY,
                     queue_is_full() + "Frames are not recorded until it has caught up.");
    }
  }

  gboolean sink_event(GstPad* pad, GstEvent* data) {
    const EventPtr event(data);
    PadInput& input = input_of(pad);
    const TrackId track = input.id();
    switch (GST_EVENT_TYPE(data)) {
      case GST_EVENT_STREAM_START:
        queue_.set_ended(track, false);
        if (track == video_track) start_video_stream();
        break;
      case GST_EVENT_CAPS: {
        GstCaps* caps = nullptr;
        gst_event_parse_caps(data, &caps);
        input.set_caps(caps);
        // A parser may yet add the picture size, so video is checked when its data comes.
        if (track != video_track) check_format(input);
        break;
      }
      case GST_EVENT_SEGMENT:
        input.set_segment(data);
        break;
      case GST_EVENT_CUSTOM_DOWNSTREAM:
        take_clip_event(pad, data);
        break;
      case GST_EVENT_GAP:
        return take_gap(input, data);
      case GST_EVENT_FLUSH_START:
        queue_.set_flushing(track, true);
        if (track == video_track) state_.start_flush();
        break;
      case GST_EVENT_FLUSH_STOP:
        queue_.end_clip(track);
        queue_.set_ended(track, false);
        queue_.set_flushing(track, false);
        if (track == video_track) state_.stop_flush();
        break;
      case GST_EVENT_EOS:
        queue_.end_clip(track);
        queue_.set_ended(track, true);
        return track != video_track || finish_video(data);
      default:
        break;
    }
    return TRUE;
  }

  void start_video_stream() {
    state_.set_eos(std::nullopt);
    has_new_stream_ = true;
    knows_if_live_ = false;
  }

  void take_clip_event(GstPad* pad, GstEvent* event) {
    PadInput& input = input_of(pad);
    if (const auto start = gate::parse_clip_start(event)) {
      GST_DEBUG_OBJECT(pad, "clip %" G_GUINT64_FORMAT " starts", start->number);
      input.start_clip(*start);
      if (input.id() != video_track) queue_.start_sound_clip(input.id(), start->serial);
    } else if (gst_event_has_name(event, gate::clip_end_event)) {
      GST_DEBUG_OBJECT(pad, "the clip ends");
      queue_.end_clip(input.id());
    }
  }

  bool take_gap(PadInput& input, GstEvent* gap) {
    if (input.id() != video_track) {
      queue_.skip_sound_to(input.id(), input.end_of_gap(gap));
      return true;
    }
    // A new gate that is closed has taken over, so the old one will never end its clip.
    if (has_new_stream_) queue_.end_clip(video_track);
    // A stream that is joined between key frames learns its picture size later.
    if (input.format() && input.format()->width > 0) check_format(input);
    return wait_until_playing();
  }

  // EOS does not wait for the sound's own, which never comes from a branch that is not linked.
  bool finish_video(GstEvent* eos) {
    if (!wait_until_playing() || !queue_.wait_until_written()) return false;
    if (!reporter_.has_stopped()) state_.set_eos(gst_event_get_seqnum(eos));
    return true;
  }

  Guarded<SinkSettings> settings_;
  FailureReporter reporter_;
  SinkState state_;
  FrameQueue queue_;
  GstPad* video_pad_;
  GThread* writer_ = nullptr;
  std::atomic<bool> is_started_ = false;
  std::atomic<bool> is_live_ = false;
  std::atomic<guint> next_pad_number_ = 0;
  std::atomic<TrackId> last_track_ = video_track;

  // These belong to the video's streaming thread.
  bool knows_if_live_ = false;
  // A stream has started, and has had neither a frame nor a gap yet.
  bool has_new_stream_ = false;
  std::size_t dropped_pictures_ = 0;
};

}  // namespace
}  // namespace cammeta::clipsink

GST_ELEMENT_REGISTER_DEFINE(cammetaclipsink, "cammetaclipsink", GST_RANK_NONE,
                            cammeta::element_type<cammeta::clipsink::ClipSink>());

#undef GST_CAT_DEFAULT
