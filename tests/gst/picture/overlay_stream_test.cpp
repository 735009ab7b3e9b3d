// How cammetaoverlay treats time, buffers and its neighbours.

#include <gmock/gmock.h>

#include "meta/meta.h"
#include "tests/gst/picture/frames.h"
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
  EXPECT_TRUE(pass("inputs=0", 5 * GST_SECOND).is_blank());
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

}  // namespace
}  // namespace cammeta
