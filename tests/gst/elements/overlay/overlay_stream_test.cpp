// SPDX-License-Identifier: LGPL-2.1-or-later
// How cammetaoverlay treats time, buffers and its neighbours.

#include <gmock/gmock.h>
#include <gst/app/app.h>

#include <map>

#include "meta/meta.h"
#include "tests/gst/elements/overlay/frames.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

const std::string window = "windows=<[w,id=1,alert=true,x=40,y=60,width=160,height=120]>";
constexpr const char* feature = GST_CAPS_FEATURE_META_GST_VIDEO_OVERLAY_COMPOSITION;

GstVideoOverlayComposition* composition_of(GstBuffer* buffer) {
  const auto* meta = gst_buffer_get_video_overlay_composition_meta(buffer);
  return meta ? meta->overlay : nullptr;
}

std::vector<guint> rectangle_numbers(GstBuffer* buffer) {
  std::vector<guint> numbers;
  GstVideoOverlayComposition* composition = composition_of(buffer);
  for (guint i = 0; composition && i < gst_video_overlay_composition_n_rectangles(composition);
       ++i) {
    numbers.push_back(gst_video_overlay_rectangle_get_seqnum(
        gst_video_overlay_composition_get_rectangle(composition, i)));
  }
  return numbers;
}

bool has_feature(GstPad* pad) {
  const CapsPtr caps(gst_pad_get_current_caps(pad));
  return gst_caps_features_contains(gst_caps_get_features(caps.get(), 0), feature);
}

class OverlayStream : public testing::Test {
 protected:
  Picture pass(const std::string& fields, GstClockTime pts = 0) {
    return {format, overlay.pass(format.frame(fields, pts)).get()};
  }

  void let_downstream_draw() {
    gst_harness_add_propose_allocation_meta(overlay.get(),
                                            GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, nullptr);
    gst_harness_push_upstream_event(overlay.get(), gst_event_new_reconfigure());
  }

  VideoFormat format{320, 240};
  Harness overlay{"cammetaoverlay", format.caps()};
};

TEST_F(OverlayStream, KeepsTheLastRecordUntilItExpires) {
  const Picture drawn = pass(window, GST_SECOND);
  EXPECT_TRUE(pass("", 4 * GST_SECOND) == drawn);
  EXPECT_TRUE(pass("", 4 * GST_SECOND + 1).is_blank());

  g_object_set(overlay.element(), "hold-time", guint64{0}, nullptr);
  EXPECT_TRUE(pass(window, 5 * GST_SECOND) == drawn);
  EXPECT_TRUE(pass("", 5 * GST_SECOND).is_blank());
}

TEST_F(OverlayStream, ExpiresWithoutTimestampsToo) {
  g_object_set(overlay.element(), "hold-time", guint64{50 * GST_MSECOND}, nullptr);
  pass(window, GST_CLOCK_TIME_NONE);
  EXPECT_FALSE(pass("", GST_CLOCK_TIME_NONE).is_blank());
  EXPECT_TRUE(pass("", GST_CLOCK_TIME_NONE).is_blank());
}

TEST_F(OverlayStream, OnlyACompleteRecordEndsAnAlarm) {
  pass(window);
  EXPECT_EQ(pass("unix-us=(gint64)1", GST_SECOND).at(40, 120), alert_orange);
  EXPECT_EQ(pass("damaged=true", 2 * GST_SECOND).at(40, 120), alert_orange);
  EXPECT_EQ(pass("unix-us=(gint64)1", 4 * GST_SECOND).at(40, 120), grey);
  pass(window, 5 * GST_SECOND);
  EXPECT_EQ(pass("inputs=0", 5 * GST_SECOND).at(40, 120), alert_orange);
  EXPECT_EQ(pass("received-unix-us=(gint64)1", 5 * GST_SECOND).at(40, 120), alert_orange);
  EXPECT_EQ(pass("cleared=<windows,motion>", 5 * GST_SECOND).at(40, 120), grey);
}

TEST_F(OverlayStream, ShowsAPlateButNoVideoLossOfAChannelThatNeverHadVideo) {
  EXPECT_TRUE(pass("video-loss=true,axis-video-loss-mask=1").is_blank());
  EXPECT_FALSE(pass("plates=<AB123>").is_blank());
}

TEST_F(OverlayStream, ForgetsAtAFlushANewStreamAndARestart) {
  pass(window);
  overlay.flush();
  EXPECT_TRUE(pass("").is_blank());

  pass(window);
  overlay.send(gst_event_new_stream_start("another"));
  EXPECT_TRUE(pass("").is_blank());

  pass(window);
  gst_element_set_state(overlay.element(), GST_STATE_READY);
  gst_element_set_state(overlay.element(), GST_STATE_PLAYING);
  EXPECT_TRUE(pass("").is_blank());
  EXPECT_FALSE(pass(window).is_blank());
}

TEST_F(OverlayStream, FollowsAChangeOfCapsAndOfProperties) {
  gst_util_set_object_arg(G_OBJECT(overlay.element()), "view", "<0,0,320,240>");
  pass(window);
  format = {640, 480, "Y444"};
  gst_harness_set_src_caps_str(overlay.get(), format.caps().c_str());
  EXPECT_EQ(pass("").drawn(), (Rect{80, 120, 320, 240}));
  g_object_set(overlay.element(), "show-windows", FALSE, nullptr);
  EXPECT_TRUE(pass("").is_blank());
}

TEST_F(OverlayStream, WhatWasDrawnBeforeLeavesNoTrace) {
  const Picture first = pass(window + ",text=0");
  for (int i = 1; i < 200; ++i) overlay.pass(format.frame("text=t" + std::to_string(i)));
  EXPECT_TRUE(pass(window + ",text=0") == first);
}

TEST_F(OverlayStream, PassesAFrameWithNothingToDrawAsItIs) {
  const BufferPtr frame = format.frame("vendor=x");
  EXPECT_EQ(overlay.pass(BufferPtr(gst_buffer_ref(frame.get()))).get(), frame.get());
}

TEST_F(OverlayStream, LeavesASharedFrameAloneAndKeepsItsMetadata) {
  const BufferPtr frame = format.frame(window, 7);
  GST_BUFFER_FLAG_SET(frame.get(), GST_BUFFER_FLAG_DISCONT);
  for (GstBuffer* shared : {gst_buffer_ref(frame.get()), gst_buffer_copy(frame.get())}) {
    const BufferPtr out = overlay.pass(BufferPtr(shared));
    EXPECT_TRUE(Picture(format, frame.get()).is_blank());
    EXPECT_FALSE(Picture(format, out.get()).is_blank());
    EXPECT_EQ(out->pts, 7U);
    EXPECT_TRUE(GST_BUFFER_IS_DISCONT(out.get()));
    EXPECT_EQ(record_of(out.get()), record_of(frame.get()));
  }
}

TEST_F(OverlayStream, HonoursStrides) {
  const Picture expected = pass(window);
  const VideoFormat wider(400, 240);
  for (const bool shared : {false, true}) {
    BufferPtr frame = wider.frame(window);
    gsize offsets[GST_VIDEO_MAX_PLANES] = {};
    gint strides[GST_VIDEO_MAX_PLANES] = {wider.info().stride[0]};
    gst_buffer_add_video_meta_full(frame.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_RGB,
                                   320, 240, 1, offsets, strides);
    const BufferPtr holder(shared ? gst_buffer_ref(frame.get()) : nullptr);
    EXPECT_TRUE(Picture(format, overlay.pass(std::move(frame)).get()) == expected) << shared;
  }
}

TEST_F(OverlayStream, AFrameThatIsTooShortFlowsWithOneWarning) {
  const VideoFormat small(8, 8);
  for (int i = 0; i < 3; ++i) {
    EXPECT_TRUE(Picture(small, overlay.pass(small.frame(window)).get()).is_blank());
  }
  EXPECT_THAT(overlay.messages().texts(GST_MESSAGE_WARNING),
              testing::ElementsAre(testing::HasSubstr("does not match its caps")));
}

TEST_F(OverlayStream, AttachesWhatItWouldBlendOnceDownstreamDraws) {
  const Picture blended = pass(window);
  EXPECT_FALSE(has_feature(overlay.get()->sinkpad));

  let_downstream_draw();
  const BufferPtr out = overlay.pass(format.frame(window));
  EXPECT_TRUE(has_feature(overlay.get()->sinkpad));
  EXPECT_TRUE(Picture(format, out.get()).is_blank());
  ASSERT_TRUE(composition_of(out.get()));

  GstVideoFrame frame;
  ASSERT_TRUE(gst_video_frame_map(&frame, &format.info(), out.get(), GST_MAP_READWRITE));
  gst_video_overlay_composition_blend(composition_of(out.get()), &frame);
  gst_video_frame_unmap(&frame);
  const Picture attached(format, out.get());
  EXPECT_EQ(attached.drawn(), blended.drawn());
  for (int x = 0; x < 320; ++x) EXPECT_TRUE(attached.at(x, 70).is_near(blended.at(x, 70), 3)) << x;
}

TEST_F(OverlayStream, PaintsOnlyWhatChanged) {
  let_downstream_draw();
  const auto numbers = [&](const std::string& fields) {
    return rectangle_numbers(overlay.pass(format.frame(window + fields)).get());
  };
  const auto before = numbers(",text=Yard,unix-us=(gint64)1000");
  const auto after = numbers(",text=Yard,unix-us=(gint64)41000");
  ASSERT_EQ(after.size(), before.size());
  const auto is_new = [&](guint number) { return std::ranges::count(before, number) == 0; };
  EXPECT_EQ(std::ranges::count_if(after, is_new), 1);
}

TEST_F(OverlayStream, JoinsACompositionThatTheFrameHas) {
  let_downstream_draw();
  BufferPtr once = overlay.pass(format.frame(window));
  const std::size_t count = rectangle_numbers(once.get()).size();
  const BufferPtr twice = overlay.pass(std::move(once));
  EXPECT_EQ(gst_buffer_get_n_meta(twice.get(), GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE), 1U);
  EXPECT_EQ(rectangle_numbers(twice.get()).size(), 2 * count);
}

TEST(OverlayPipeline, AttachesOnlyForSinksThatDraw) {
  const std::pair<std::string, bool> cases[] = {
      {"fakesink", false},
      {"jpegenc ! fakesink", false},
      {"queue ! videoconvert ! video/x-raw,format=RGB ! fakesink", false},
      {"queue ! fakevideosink sync=false", true},
      {"video/x-raw(memory:SystemMemory," + std::string(feature) + ") ! fakesink", true},
      {"video/x-raw(" + std::string(feature) + ") ! fakesink", true}};
  for (const auto& [sink, attaches] : cases) {
    Pipeline pipeline("cammetatestsrc num-buffers=2 ! cammetaoverlay name=overlay ! " + sink);
    const Tap& tap = pipeline.tap("overlay", "src");
    pipeline.run();
    ASSERT_EQ(tap.buffers().size(), 2U) << sink;
    for (GstBuffer* buffer : tap.buffers()) {
      EXPECT_EQ(composition_of(buffer) != nullptr, attaches) << sink;
    }
  }
}

TEST(OverlayPipeline, AttachesToMemoryThatItCannotMap) {
  const VideoFormat format(320, 240);
  Harness overlay("cammetaoverlay", "video/x-raw(memory:Other),format=RGB,width=320,height=240");
  const BufferPtr out = overlay.pass(format.frame(window));
  EXPECT_TRUE(composition_of(out.get()));
  EXPECT_TRUE(Picture(format, out.get()).is_blank());
}

// After a seek and in reverse play, the overlay shows what it shows in normal play, although the
// decoder drops or reorders the frames that carry the records.

constexpr GstClockTime patience = 120 * GST_SECOND;
constexpr GstClockTime frame_time = 100 * GST_MSECOND;

struct RecordingKind {
  const char* name;
  const char* encoder;
  const char* decoder;
  // Records come with every so many frames. Every tenth frame is a key frame.
  int record_interval;
  const char* parse_properties = "";
};

void PrintTo(const RecordingKind& kind, std::ostream* out) { *out << kind.name; }

struct ShownFrame {
  ByteVector pixels;
  bool has_record;

  bool operator==(const ShownFrame&) const = default;
};

class OverlaySeek : public testing::TestWithParam<RecordingKind> {
 protected:
  void SetUp() override {
    Pipeline recorder(
        "cammetatestsrc name=camera num-buffers=40 ! "
        "video/x-raw,width=160,height=120,framerate=10/1 ! " +
        std::string(GetParam().encoder) +
        " ! cammetainsert ! matroskamux ! filesink location=" + file_);
    const ObjectPtr<GstPad> pad(gst_element_get_static_pad(recorder.element("camera"), "src"));
    const auto thin_out = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/) {
      GstBuffer* frame = GST_PAD_PROBE_INFO_BUFFER(info);
      if (frame->offset % GetParam().record_interval != 0) {
        gst_buffer_remove_meta(frame, gst_buffer_get_meta(frame, meta_info()->api));
      }
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, thin_out, nullptr, nullptr);
    recorder.run();
  }

  // The frames by their number. A `rate` of 0 plays the file with no seek.
  std::map<GstClockTime, ShownFrame> play(double rate, gint64 start = 0, gint64 stop = -1) const {
    Pipeline player("filesrc location=" + file_ + " ! matroskademux ! cammetaparse " +
                    GetParam().parse_properties + " ! " + GetParam().decoder +
                    " ! cammetaoverlay ! appsink name=sink sync=false");
    gst_element_set_state(player.get(), GST_STATE_PAUSED);
    EXPECT_EQ(gst_element_get_state(player.get(), nullptr, nullptr, patience),
              GST_STATE_CHANGE_SUCCESS);
    if (rate != 0) {
      const auto flags = static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE);
      EXPECT_TRUE(gst_element_seek(player.get(), rate, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET,
                                   start, GST_SEEK_TYPE_SET, stop));
    }
    player.play();
    std::map<GstClockTime, ShownFrame> frames;
    GstAppSink* sink = GST_APP_SINK(player.element("sink"));
    while (const SamplePtr sample{gst_app_sink_try_pull_sample(sink, patience)}) {
      GstBuffer* frame = gst_sample_get_buffer(sample.get());
      frames[frame->pts / frame_time] = {bytes_of(frame), find_meta(frame) != nullptr};
    }
    return frames;
  }

  void expect_as_in_normal_play(const std::map<GstClockTime, ShownFrame>& frames,
                                std::size_t least) const {
    const auto normal = play(0);
    const bool is_held = *GetParam().parse_properties != '\0';
    EXPECT_TRUE(normal.at(10).has_record);
    EXPECT_EQ(normal.at(17).has_record, is_held || GetParam().record_interval == 1);
    EXPECT_GE(frames.size(), least);
    for (const auto& [number, frame] : frames) {
      EXPECT_TRUE(frame == normal.at(number)) << "frame " << number;
    }
  }

 private:
  TempDir folder_;
  std::string file_ = folder_ / "camera.mkv";
};

TEST_P(OverlaySeek, IntoAGop) { expect_as_in_normal_play(play(1, 17 * frame_time), 23); }

TEST_P(OverlaySeek, InReverse) { expect_as_in_normal_play(play(-1, 0, 35 * frame_time), 34); }

constexpr const char* h264 = "x264enc key-int-max=10 bframes=0 option-string=scenecut=0";
constexpr const char* b_frames =
    "x264enc key-int-max=10 bframes=2 b-adapt=false option-string=scenecut=0";

INSTANTIATE_TEST_SUITE_P(
    All, OverlaySeek,
    testing::Values(RecordingKind{"OneRecordAGop", h264, "avdec_h264", 10},
                    RecordingKind{"TwoRecordsAGop", h264, "h264parse ! avdec_h264", 5},
                    RecordingKind{"EveryFrame", h264, "avdec_h264", 1},
                    RecordingKind{"BFrames", b_frames, "avdec_h264", 10},
                    RecordingKind{"Held", h264, "avdec_h264", 10, "hold-time=2000000000"}),
    testing::PrintToStringParamName());

}  // namespace
}  // namespace cammeta
