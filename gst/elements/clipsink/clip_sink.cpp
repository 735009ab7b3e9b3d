// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/clip_sink.h"

#include <atomic>
#include <chrono>
#include <string>
#include <string_view>
#include <utility>

#include "elements/clipsink/clip_writer.h"
#include "elements/clipsink/pad_input.h"
#include "elements/clipsink/record_storer.h"
#include "elements/clipsink/sink_state.h"
#include "support/element.h"
#include "support/offline_event.h"
#include "support/pads.h"

GST_DEBUG_CATEGORY_STATIC(clip_sink_debug);
#define GST_CAT_DEFAULT clip_sink_debug

namespace cammeta::clipsink {
namespace {

constexpr const char* video_caps =
    "video/x-h264, stream-format = (string) { avc, avc3 }, alignment = (string) au; "
    "video/x-h265, stream-format = (string) { hvc1, hev1 }, alignment = (string) au; "
    "video/mpeg, mpegversion = (int) 4, systemstream = (boolean) false; video/x-h263; image/jpeg";
// From audio/x-adpcm on, this is what cameras send and the sink cannot store. Taking it lets the
// sink record the video and name the cure, where refusing it would stop the pipeline.
constexpr const char* sound_caps =
    "audio/mpeg, mpegversion = (int) { 4, 2 }, stream-format = (string) raw; "
    "audio/mpeg, mpegversion = (int) 1; audio/x-opus; audio/x-alaw; audio/x-mulaw; "
    "audio/x-raw, format = (string) { S16LE, S16BE }, layout = (string) interleaved; "
    "audio/x-adpcm; audio/G722; audio/G729; audio/AMR; audio/AMR-WB; audio/x-ac3; audio/x-eac3; "
    "audio/x-vorbis; audio/x-flac; audio/x-speex; audio/x-raw, format = (string) { S24BE, U8 }";

constexpr GEnumValue on_error_values[] = {
    {static_cast<gint>(OnError::stop), "Post an error", "stop"},
    {static_cast<gint>(OnError::carry_on),
     "Post a warning, let the stream flow, and try again at the next key frame", "continue"},
    {static_cast<gint>(OnError::automatic), "Continue on a live stream, and stop on a file",
     "auto"},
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
    const auto apply_limits = [](GObject* sink) {
      state_of<ClipSink>(sink).retention_.note_settings();
    };
    return {
        .name = "cammetaclipsink",
        .long_name = "Camera clip sink",
        .classification = "Sink/File/Muxer",
        .description = "Records a camera, or each clip from cammetagate, in MP4 or Matroska files",
        .debug_category = &clip_sink_debug,
        .pads = {{"video", GST_PAD_SINK, GST_PAD_ALWAYS, video_caps},
                 {"audio_%u", GST_PAD_SINK, GST_PAD_REQUEST, sound_caps}},
        .properties = {
            location.then([](GObject* sink) { state_of<ClipSink>(sink).note_new_location(); }),
            property(
                {"max-size-time", "Maximum length",
                 "A longer recording goes on in a new file, from the first key frame at or after "
                 "this length (in nanoseconds, 0 = no limit)"},
                &SinkSettings::max_size_time),
            property({"on-error", "On error", "What to do when something cannot be recorded"},
                     &SinkSettings::on_error,
                     enum_type("GstCamMetaClipSinkOnError", on_error_values)),
            property({"store-records", "Store records",
                      "Write each frame's record into the video, as cammetainsert does, so that "
                      "the files can be searched"},
                     &SinkSettings::store_records),
            property({"max-total-bytes", "Maximum total size",
                      "Delete this camera's oldest recordings in location when together they are "
                      "larger (0 = no limit)"},
                     &SinkSettings::max_total_bytes)
                .then(apply_limits),
            property({"max-age", "Maximum age",
                      "Delete this camera's recordings in location this long after they were "
                      "finished (in nanoseconds, 0 = no limit)"},
                     &SinkSettings::max_age)
                .then(apply_limits)}};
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
        retention_(reporter_, settings_),
        storer_(reporter_),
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
    retention_.start();
    is_live_ = has_warned_of_ungated_sound_ = false;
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
    ClipWriter(sink->queue_, sink->reporter_, sink->retention_, sink->settings_).run();
    return nullptr;
  }

  void stop_writer() {
    is_started_ = false;
    queue_.close();
    if (writer_) g_thread_join(std::exchange(writer_, nullptr));
    retention_.stop();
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
    location_problem_ =
        problem.empty() ? "" : "Could not write " + location->pattern() + ": " + problem + '.';
    if (!problem.empty()) report_location_problem();
    return !reporter_.has_stopped();
  }

  void report_location_problem() {
    reporter_.fail(GST_RESOURCE_ERROR_OPEN_WRITE, location_problem_,
                   "It is tried again when there is something to record.");
  }

  void note_new_location() {
    if (!is_started_) return;
    retention_.note_settings();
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
    if (track != video_track) gst_pad_set_query_function(pad, sound_query);
  }

  // Sound of any kind is accepted, because "not negotiated" would stop the video too.
  static gboolean sound_query(GstPad* pad, GstObject* parent, GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_ACCEPT_CAPS)
      return gst_pad_query_default(pad, parent, query);
    gst_query_set_accept_caps_result(query, TRUE);
    return TRUE;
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
    const BufferPtr buffer(data);
    PadInput& input = input_of(pad);
    if (!input.format()) return GST_FLOW_NOT_NEGOTIATED;
    const BufferMap map(buffer.get());
    return input.id() == video_track ? take_picture(input, data, map.bytes())
                                     : take_sound(pad, data, map.bytes());
  }

  GstFlowReturn take_picture(PadInput& input, GstBuffer* buffer, Bytes bytes) {
    learn_if_live();
    input.look_at(bytes);
    check_format(input);
    if (reporter_.has_stopped()) return GST_FLOW_ERROR;

    // A frame that was waiting when the pipeline stopped has passed the gate, so it is kept.
    const bool may_go_on = wait_until_playing();
    if (!may_go_on && !state_.has_played()) return GST_FLOW_FLUSHING;
    if (!input.is_refused() && !bytes.empty() &&
        (input.is_gated() || enter_continuous_clip(input, buffer))) {
      const SinkSettings settings = settings_.get();
      Frame picture = input.make_frame(buffer);
      picture.location = settings.location;
      storer_.fill(picture, buffer, bytes, settings.store_records);
      enqueue(video_pad_, std::move(picture));
    }
    return may_go_on ? GST_FLOW_OK : GST_FLOW_FLUSHING;
  }

  // With no gate, a clip starts at the first key frame after each break. False until that comes.
  bool enter_continuous_clip(PadInput& input, const GstBuffer* picture) {
    if (GST_BUFFER_FLAG_IS_SET(picture, GST_BUFFER_FLAG_DELTA_UNIT)) {
      if (!input.is_in_clip()) GST_LOG_OBJECT(video_pad_, "waiting for a key frame");
      return input.is_in_clip();
    }
    if (input.is_in_clip() && input.steps_back(picture)) {
      end_clip(video_pad_, "the running time steps back");
    }
    if (input.is_in_clip()) return true;
    GST_DEBUG_OBJECT(video_pad_, "no gate has started a clip, so everything is recorded");
    input.start_continuous_clip(picture, queue_.next_serial());
    return true;
  }

  void end_clip(GstPad* pad, const char* reason) {
    GST_DEBUG_OBJECT(pad, "the clip ends, because %s", reason);
    input_of(pad).end_clip();
    queue_.end_clip(track_of(pad));
  }

  GstFlowReturn take_sound(GstPad* pad, const GstBuffer* buffer, Bytes bytes) {
    if (reporter_.has_stopped()) return GST_FLOW_ERROR;
    PadInput& input = input_of(pad);
    if (input.is_refused() || bytes.empty()) return GST_FLOW_OK;
    if (!input.is_gated() && queue_.has_gate()) {
      if (has_warned_of_ungated_sound_.exchange(true)) return GST_FLOW_OK;
      reporter_.warn(GST_STREAM_ERROR_FAILED,
                     "The sound on " + std::string(GST_PAD_NAME(pad)) +
                         " is not recorded, because only the video comes through cammetagate. Link "
                         "it through the gate's sink_0 and src_0.");
      return GST_FLOW_OK;
    }
    Frame sound = input.make_frame(buffer);
    sound.bytes.assign(bytes.begin(), bytes.end());
    enqueue(pad, std::move(sound));
    return GST_FLOW_OK;
  }

  void check_format(PadInput& input) {
    const auto refusal = input.check_format();
    if (!refusal) return;
    if (input.id() != video_track) {
      queue_.set_sound_format(input.id(), refusal->empty() ? input.format() : nullptr);
      if (refusal->empty()) return;
      reporter_.warn(GST_RESOURCE_ERROR_SETTINGS,
                     *refusal + " The video is recorded without this sound.");
    } else if (!refusal->empty()) {
      end_clip(video_pad_, "the video cannot be stored");
      reporter_.fail(GST_RESOURCE_ERROR_SETTINGS, *refusal, "Nothing is recorded.");
    }
  }

  void learn_if_live() {
    if (knows_if_live_) return;
    const std::optional<bool> answer = is_upstream_live(video_pad_);
    const bool live = answer.value_or(false);
    GST_DEBUG_OBJECT(video_pad_, "the stream is taken to be %s", live ? "live" : "a file");
    knows_if_live_ = answer.has_value();
    is_live_ = live;
    state_.set_live(live);
    queue_.set_live(live);
    reporter_.set_is_file(answer == false);
    // At the start, on-error=auto could only warn.
    if (!location_problem_.empty() && reporter_.stops_on_failure()) report_location_problem();
    location_problem_.clear();
  }

  bool wait_until_playing() {
    has_new_stream_ = false;
    learn_if_live();
    return state_.wait_until_playing();
  }

  void enqueue(GstPad* pad, Frame frame) {
    GST_LOG_OBJECT(pad, "frame at %" GST_STIME_FORMAT "%s", GST_STIME_ARGS(frame.pts),
                   frame.has_guessed_time ? ", which is a guess" : "");
    is_live_ ? enqueue_or_drop(std::move(frame)) : wait_and_enqueue(std::move(frame));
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
        track == video_track ? storer_.set_caps(caps) : check_format(input);
        break;
      }
      case GST_EVENT_SEGMENT:
        input.set_segment(data);
        break;
      case GST_EVENT_CUSTOM_DOWNSTREAM:
        take_custom_event(pad, data);
        break;
      case GST_EVENT_GAP:
        return take_gap(input, data);
      case GST_EVENT_FLUSH_START:
        queue_.set_flushing(track, true);
        if (track == video_track) state_.start_flush();
        break;
      case GST_EVENT_FLUSH_STOP:
        end_clip(pad, "the stream was flushed");
        queue_.set_ended(track, false);
        queue_.set_flushing(track, false);
        if (track == video_track) state_.stop_flush();
        break;
      case GST_EVENT_EOS:
        end_clip(pad, "the stream has ended");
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

  void take_custom_event(GstPad* pad, GstEvent* event) {
    PadInput& input = input_of(pad);
    if (const auto start = gate::parse_clip_start(event)) {
      GST_DEBUG_OBJECT(pad, "clip %" G_GUINT64_FORMAT " starts", start->number);
      input.start_clip(*start);
      queue_.note_gate();
      if (input.id() != video_track) queue_.start_sound_clip(input.id(), start->serial);
    } else if (gst_event_has_name(event, gate::clip_end_event)) {
      end_clip(pad, "the gate has ended it");
    } else if (gst_event_has_name(event, offline_event_name)) {
      if (!input.is_gated()) end_clip(pad, "the camera is offline");
    } else if (const auto camera_id = gate::parse_camera(event)) {
      queue_.note_gate();
      retention_.set_camera(*camera_id);
    }
  }

  bool take_gap(PadInput& input, GstEvent* gap) {
    if (input.id() != video_track) {
      queue_.skip_sound_to(input.id(), input.end_of_gap(gap));
      return true;
    }
    // A new gate that is closed has taken over, so the old one will never end its clip.
    if (has_new_stream_) end_clip(video_pad_, "a new stream starts with a gap");
    learn_if_live();
    // A stream that is joined between key frames learns its picture size later.
    if (input.format() && input.format()->width > 0) check_format(input);
    return wait_until_playing();
  }

  // EOS does not wait for the sound's own, which never comes from a branch that is not linked.
  bool finish_video(GstEvent* eos) {
    if (!wait_until_playing() || !queue_.wait_until_written()) return false;
    retention_.wait_until_done();
    if (!reporter_.has_stopped()) state_.set_eos(gst_event_get_seqnum(eos));
    return true;
  }

  Guarded<SinkSettings> settings_;
  FailureReporter reporter_;
  Retention retention_;
  RecordStorer storer_;
  SinkState state_;
  FrameQueue queue_;
  GstPad* video_pad_;
  GThread* writer_ = nullptr;
  std::atomic<bool> is_started_ = false;
  std::atomic<bool> is_live_ = false;
  std::atomic<bool> has_warned_of_ungated_sound_ = false;
  std::atomic<guint> next_pad_number_ = 0;
  std::atomic<TrackId> last_track_ = video_track;

  // These belong to the video's streaming thread.
  bool knows_if_live_ = false;
  // What was wrong with the location at the start, until the stream is known to be live or not.
  std::string location_problem_;
  // A stream has started, and has had neither a frame nor a gap yet.
  bool has_new_stream_ = false;
  std::size_t dropped_pictures_ = 0;
};

}  // namespace
}  // namespace cammeta::clipsink

GST_ELEMENT_REGISTER_DEFINE(cammetaclipsink, "cammetaclipsink", GST_RANK_NONE,
                            cammeta::element_type<cammeta::clipsink::ClipSink>());

#undef GST_CAT_DEFAULT
