// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/clipsink/recorder_rig.h"

#include <gst/app/gstappsrc.h>
#include <gst/base/gstbasesink.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <stdexcept>
#include <utility>

namespace cammeta {
namespace {

constexpr int recorded_frames = 120;
constexpr int sound_rate = 16000;

struct Recording {
  CapsPtr caps;
  std::vector<BufferPtr> buffers;
};

// Each stream is encoded once for all tests.
const Recording& recording_of(const std::string& description) {
  static std::map<std::string, Recording> recordings;
  Recording& recording = recordings[description];
  if (recording.caps) return recording;
  Pipeline pipeline(description + " ! fakesink name=sink");
  const Tap& tap = pipeline.tap("sink");
  pipeline.run();
  recording.caps.reset(gst_pad_get_current_caps(GST_BASE_SINK_PAD(pipeline.element("sink"))));
  for (GstBuffer* buffer : tap.buffers())
    recording.buffers.emplace_back(gst_buffer_copy_deep(buffer));
  return recording;
}

const Recording& video_of(const std::string& encoder) {
  return recording_of("videotestsrc pattern=ball num-buffers=" + std::to_string(recorded_frames) +
                      " ! video/x-raw,width=128,height=96,framerate=10/1 ! " + encoder);
}

const Recording& sound_of(const std::string& encoder) {
  return recording_of(
      "audiotestsrc samplesperbuffer=800 num-buffers=" + std::to_string(recorded_frames * 2) +
      " ! audio/x-raw,channels=1,rate=" + std::to_string(sound_rate) + " ! " + encoder);
}

std::string describe(const RecorderSetup& setup, const std::string& location) {
  const std::string source =
      std::string(" appsrc format=time max-bytes=0 is-live=") + (setup.is_live ? "true" : "false");
  const std::string gate = setup.has_gate ? "cammetagate name=gate pre-roll=0 post-roll=0 ! " : "";
  const std::string sound_gate = setup.has_gate ? "gate.sink_0 gate.src_0 ! " : "";
  return source + " name=video ! tee name=tee tee. ! " + gate + "cammetaclipsink name=sink " +
         "location=\"" + location + "\" " + setup.sink_properties +
         " tee. ! fakesink name=view async=false" +
         (setup.sound_encoder.empty() ? ""
                                      : source + " name=sound ! " + sound_gate + "sink.audio_0");
}

}  // namespace

RecorderRig::RecorderRig(RecorderSetup setup)
    : setup_(std::move(setup)),
      pipeline_(describe(setup_, path(setup_.location))),
      arrived_(pipeline_.tap("sink", "video")),
      view_(pipeline_.tap("view")) {
  gst_app_src_set_caps(GST_APP_SRC(pipeline_.element("video")),
                       video_of(setup_.video_encoder).caps.get());
  pipeline_.play();
}

BufferPtr RecorderRig::picture(int number, const std::string& fields) const {
  const std::vector<BufferPtr>& buffers = video_of(setup_.video_encoder).buffers;
  GstBuffer* model = buffers.at(number % recorded_frames).get();
  // With B-frames, the frame is shown at another time than its turn in the stream says.
  const bool is_reordered =
      buffers[0]->pts != buffers[0]->dts && buffers[0]->pts != buffers[1]->pts;
  const int shown =
      is_reordered ? static_cast<int>((model->pts - buffers[0]->pts) / frame_time) : number;
  const std::string clock =
      ",unix-us=(gint64)" + std::to_string(first_unix_us + shown * gint64{100'000});
  const bool has_clock = fields.find("vendor") == std::string::npos;
  BufferPtr frame = make_frame(shown, has_clock ? fields + clock : fields, bytes_of(model));
  GST_BUFFER_FLAGS(frame.get()) = GST_BUFFER_FLAGS(model) & GST_BUFFER_FLAG_DELTA_UNIT;
  return frame;
}

void RecorderRig::push(BufferPtr picture) {
  gst_app_src_push_buffer(GST_APP_SRC(pipeline_.element("video")), picture.release());
}

void RecorderRig::announce_sound() {
  gst_app_src_set_caps(GST_APP_SRC(pipeline_.element("sound")),
                       sound_of(setup_.sound_encoder).caps.get());
}

void RecorderRig::feed(int first, int last, const std::string& fields) {
  if (!setup_.sound_encoder.empty() && !is_muted_) {
    announce_sound();
    for (const BufferPtr& buffer : sound_of(setup_.sound_encoder).buffers) {
      if (buffer->pts < first * frame_time || buffer->pts >= (last + 1) * frame_time) continue;
      gst_app_src_push_buffer(GST_APP_SRC(pipeline_.element("sound")),
                              gst_buffer_ref(buffer.get()));
    }
  }
  for (int number = first; number <= last; ++number) push(picture(number, fields));
}

void RecorderRig::send_to_all(GstEvent* event) {
  const EventPtr owned(event);
  for (const std::string name : {"video", "sound"}) {
    if (name == "sound" && setup_.sound_encoder.empty()) continue;
    GstElement* source = pipeline_.element(name.c_str());
    ASSERT_TRUE(
        eventually([&] { return gst_app_src_get_current_level_bytes(GST_APP_SRC(source)) == 0; }));
    gst_pad_push_event(GST_PAD(source->srcpads->data), gst_event_ref(event));
  }
}

bool RecorderRig::sink_gets(std::size_t count) {
  return eventually([&] { return arrived_.buffers().size() >= count; });
}

void RecorderRig::wait_for_video_push() {
  // A sink pad's stream lock is held for as long as its chain function runs.
  const ObjectPtr<GstPad> input(gst_element_get_static_pad(pipeline_.element("tee"), "sink"));
  GST_PAD_STREAM_LOCK(input.get());
  GST_PAD_STREAM_UNLOCK(input.get());
}

std::string RecorderRig::finish() {
  if (!setup_.sound_encoder.empty() && !is_muted_) {
    GstElement* source = pipeline_.element("sound");
    gst_app_src_end_of_stream(GST_APP_SRC(source));
    // While a test waits, its microphone counts as silent, and the end of live video does not wait
    // for such sound. So the sound that was fed last must not race with that end.
    const ObjectPtr<GstPad> input(gst_pad_get_peer(GST_PAD(source->srcpads->data)));
    const auto has_ended = [&] {
      return EventPtr(gst_pad_get_sticky_event(input.get(), GST_EVENT_EOS, 0)) != nullptr;
    };
    if (setup_.is_live && !eventually(has_ended)) return "the sound did not end in time";
  }
  gst_app_src_end_of_stream(GST_APP_SRC(pipeline_.element("video")));
  MessageLog& log = pipeline_.messages();
  if (!log.wait_for(GST_MESSAGE_EOS | GST_MESSAGE_ERROR, 60 * GST_SECOND) &&
      log.texts(GST_MESSAGE_ERROR).empty()) {
    return "the pipeline did not finish in time";
  }
  const std::vector<std::string> errors = log.texts(GST_MESSAGE_ERROR);
  return errors.empty() ? "" : errors.front();
}

std::vector<const GstStructure*> RecorderRig::clip_messages() {
  std::vector<const GstStructure*> found;
  for (GstMessage* message : pipeline_.messages().named("cammeta-clip")) {
    found.push_back(gst_message_get_structure(message));
  }
  return found;
}

std::vector<std::string> RecorderRig::clips() {
  std::vector<std::string> names;
  for (const GstStructure* fields : clip_messages()) {
    names.emplace_back(gst_structure_get_string(fields, "location") + path("").size());
  }
  return names;
}

std::vector<std::string> RecorderRig::deleted() {
  std::vector<std::string> names;
  for (GstMessage* message : pipeline_.messages().named("cammeta-clip-deleted")) {
    const GstStructure* fields = gst_message_get_structure(message);
    const std::string name = gst_structure_get_string(fields, "location") + path("").size();
    names.push_back(name + ' ' + gst_structure_get_string(fields, "reason"));
  }
  return names;
}

std::vector<std::string> RecorderRig::files() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(path(""))) {
    if (entry.is_regular_file()) names.push_back(entry.path().string().substr(path("").size()));
  }
  std::ranges::sort(names);
  return names;
}

std::string output_of(const std::string& command) {
  gchar* out = nullptr;
  gchar* err = nullptr;
  gint status = 0;
  if (!g_spawn_command_line_sync(command.c_str(), &out, &err, &status, nullptr)) {
    throw std::runtime_error("cannot run " + command);
  }
  const StringPtr output(out);
  const StringPtr errors(err);
  EXPECT_EQ(status, 0) << command;
  EXPECT_STREQ(err, "") << command;
  return out;
}

std::vector<Record> stored_records(const std::string& path) {
  Pipeline reader("filesrc location=" + path + " ! parsebin ! cammetaparse ! fakesink name=sink");
  const Tap& frames = reader.tap("sink");
  reader.run();
  return frames.records();
}

Playback play(const std::string& path) {
  SCOPED_TRACE(path);
  const std::string streams = output_of(
      "ffprobe -v error -count_frames -show_entries stream=codec_type,nb_read_frames -of csv=p=0 "
      "'" +
      path + "'");
  const bool has_sound = streams.find("audio") != std::string::npos;
  Pipeline player(
      "filesrc location=\"" + path + "\" ! decodebin name=d " +
      "d. ! capsfilter caps=video/x-raw ! fakesink name=video async=false " +
      (has_sound ? "d. ! capsfilter caps=audio/x-raw ! fakesink name=sound async=false" : ""));
  // With several threads, avdec_h265 of GStreamer 1.28 now and then loses a picture of an open GOP.
  const auto use_one_thread = +[](GstBin*, GstBin*, GstElement* element, gpointer) {
    if (g_object_class_find_property(G_OBJECT_GET_CLASS(element), "max-threads")) {
      g_object_set(element, "max-threads", 1, nullptr);
    }
  };
  g_signal_connect(player.get(), "deep-element-added", G_CALLBACK(use_one_thread), nullptr);
  const Tap& video = player.tap("video");
  const Tap* sound = has_sound ? &player.tap("sound") : nullptr;
  player.run();

  Playback playback{static_cast<int>(video.buffers().size())};
  for (GstBuffer* buffer : sound ? sound->buffers() : std::vector<GstBuffer*>{}) {
    if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP)) continue;
    // Uncompressed sound passes no decoder that would give it a duration.
    const GstClockTime duration = GST_BUFFER_DURATION_IS_VALID(buffer)
                                      ? buffer->duration
                                      : gst_buffer_get_size(buffer) / 2 * GST_SECOND / sound_rate;
    playback.sound += static_cast<double>(duration) / GST_SECOND;
    playback.sound_end = static_cast<double>(buffer->pts + duration) / GST_SECOND;
  }
  EXPECT_THAT(streams, testing::HasSubstr("video," + std::to_string(playback.pictures) + '\n'));
  return playback;
}

}  // namespace cammeta
