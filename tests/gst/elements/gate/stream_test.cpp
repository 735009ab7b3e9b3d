// SPDX-License-Identifier: LGPL-2.1-or-later
// Timestamps, events, parameter sets and memory.

#include "tests/gst/elements/gate/rig.h"

namespace cammeta {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const Script calm = motion_in({});

TEST(GateStream, GapsPrerollTheSinkAndCoverOnlyWhatIsDropped) {
  Rig rig("post-roll=0");
  rig.feed(0, 0, calm);
  EXPECT_THAT(rig.log(), ElementsAre("empty gap"));
  rig.feed(1, 25, motion_in({{25, 25}}));
  std::vector<std::string> expected{"empty gap"};
  for (int n = 0; n <= 25; ++n) {
    if (n == 10) expected.emplace_back("cammeta-clip-start");
    expected.push_back((n < 10 ? "gap " : "frame ") + std::to_string(n));
  }
  EXPECT_EQ(rig.log(), expected);
  EXPECT_TRUE(GST_BUFFER_IS_DISCONT(rig.buffers()[0].get()));
  EXPECT_FALSE(GST_BUFFER_IS_DISCONT(rig.buffers()[1].get()));
}

TEST(GateStream, EventsKeepTheirPlaceAndANewPictureSizeStartsANewClip) {
  Rig rig("", "image/jpeg,width=32,height=32");
  rig.feed(8, 9, [](int) { return ""; });
  rig.feed(10, 10, calm);
  rig.send(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty("mine")));
  rig.feed(11, 11, calm);
  rig.send(
      gst_event_new_caps(CapsPtr(gst_caps_from_string("image/jpeg,width=64,height=32")).get()));
  rig.feed(20, 20, motion_in({{20, 20}}));
  EXPECT_THAT(rig.log(),
              ElementsAre("gap 8", "gap 9", "cammeta-clip-start", "frame 10", "mine", "frame 11",
                          "caps", "cammeta-clip-end", "cammeta-clip-start", "frame 20"));
}

TEST(GateStream, EosClosesTheGateAndDropsThePreRoll) {
  Rig open;
  open.feed(0, 14, motion_in({{12, 14}}));
  open.end();
  EXPECT_THAT(open.states(), ElementsAre("open 0 motion", "close 15 motion"));
  EXPECT_EQ(open.log().back(), "eos");

  Rig closed;
  closed.feed(0, 14, calm);
  closed.end();
  EXPECT_THAT(closed.clips(), IsEmpty());
  EXPECT_EQ(closed.log().back(), "eos");
}

TEST(GateStream, AFlushForgetsTheAlarmAndTheFramesButNotTheCaps) {
  Rig rig;
  rig.feed(0, 14, motion_in({{12, 14}}));
  rig.flush();
  rig.feed(0, 5, [](int) { return ""; });
  const CapsPtr wider(gst_caps_from_string((std::string(h264_caps) + ",width=64").c_str()));
  rig.send(gst_event_new_caps(wider.get()));
  rig.flush();
  rig.feed(50, 52, motion_in({{52, 52}}));
  EXPECT_EQ(rig.clips(), (Spans{{0, 14}, {50, 52}}));
  EXPECT_THAT(rig.states(), ElementsAre("open 0 motion", "close 15 motion", "open 50 motion"));
  EXPECT_TRUE(
      gst_caps_is_equal(CapsPtr(gst_pad_get_current_caps(rig.get()->sinkpad)).get(), wider.get()));
}

TEST(GateStream, ANewStreamOrARestartForgetsTheAlarm) {
  Rig rig;
  rig.feed(0, 4, motion_in({{0, 4}}));
  rig.send(gst_event_new_stream_start("another"));
  rig.feed(10, 19, [](int) { return ""; });
  rig.feed(20, 20, motion_in({{20, 20}}));
  gst_element_set_state(rig.element(), GST_STATE_READY);
  EXPECT_THAT(rig.states(),
              ElementsAre("open 0 motion", "close 5 motion", "open 10 motion", "close 21 motion"));
}

TEST(GateStream, TimestampsThatStartAgainDoNotHoldTheGateOpen) {
  Rig rig;
  rig.feed(1000, 1004, motion_in({{1000, 1003}}));
  rig.feed(0, 59, motion_in({{40, 40}}));
  EXPECT_EQ(rig.clips(), (Spans{{1000, 1004}, {30, 50}}));
}

TEST(GateStream, UpstreamGapsLetThePostRollEnd) {
  Rig rig;
  rig.feed(0, 4, motion_in({{0, 2}}));
  rig.send(gst_event_new_gap(20 * frame_time, frame_time));
  EXPECT_THAT(rig.states(), ElementsAre("open 0 motion", "close 5 motion"));
}

TEST(GateStream, TellsTimeWithoutPts) {
  enum Has { dts, duration, frame_rate };
  for (const Has has : {dts, duration, frame_rate}) {
    Rig rig("", h264_caps + std::string(has == frame_rate ? ",framerate=10/1" : ""));
    for (int n = 0; n < 80; ++n) {
      BufferPtr frame = make_frame(n, motion_in({{45, 49}})(n));
      if (has == dts) frame->dts = frame->pts;
      if (has != duration) frame->duration = GST_CLOCK_TIME_NONE;
      frame->pts = GST_CLOCK_TIME_NONE;
      rig.push(std::move(frame));
    }
    EXPECT_EQ(rig.clips(), (Spans{{30, 59}})) << has;
  }
}

// Open GOPs of I B P B P ...: each odd frame comes after the one that follows it.
TEST(GateStream, WithBFramesAClipHasNoHolesAndNoFrameThatLacksItsReference) {
  Rig rig;
  const Script script = motion_in({{39, 44}});
  rig.feed(0, 0, script);
  for (int n = 2; n < 90; n += 2) {
    rig.feed(n, n, script);
    rig.feed(n - 1, n - 1, script);
  }
  std::vector<int> shown = rig.numbers();
  ASSERT_EQ(shown.at(0), 20);
  std::ranges::sort(shown);
  EXPECT_EQ(spans_of(shown), (Spans{{20, 54}}));
}

TEST(GateStream, AddsNoLatency) {
  Rig rig;
  rig.set_live();
  gst_harness_set_upstream_latency(rig.get(), 7 * GST_MSECOND);
  EXPECT_EQ(gst_harness_query_latency(rig.get()), 7 * GST_MSECOND);
}

TEST(GateMemory, TheLimitShortensThePreRollAndSaysSoOnce) {
  Rig rig("max-size-bytes=250000" + seconds("pre-roll", 100));
  const ByteVector picture(9000, 0xAA);
  for (int n = 0; n <= 99; ++n) rig.push(make_frame(n, motion_in({{99, 99}})(n), picture));
  EXPECT_EQ(rig.clips(), (Spans{{80, 99}}));
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("max-size-bytes")));
}

TEST(GateMemory, AGopBeyondTheLimitIsReleasedAndTheClipWaitsForTheNext) {
  Rig rig("max-size-bytes=30000");
  const ByteVector picture(9000, 0xAA);
  const BufferPtr first = make_frame(0, "", picture);
  rig.push(BufferPtr(gst_buffer_ref(first.get())));
  for (int n = 1; n <= 15; ++n) rig.push(make_frame(n, motion_in({{7, 15}})(n), picture));
  EXPECT_EQ(GST_MINI_OBJECT_REFCOUNT_VALUE(first.get()), 1);
  EXPECT_EQ(rig.clips(), (Spans{{10, 15}}));
}

TEST(GateMemory, EachAlarmThatIsNotRecordedGetsAWarningOfItsOwn) {
  Rig rig("max-size-bytes=30000");
  const Script script = motion_in({{4, 5}, {7, 7}, {34, 35}});
  for (int n = 0; n <= 39; ++n) rig.push(make_frame(n, script(n), ByteVector(9000, 0xAA)));
  const auto is_lost_at = [](const std::string& time) {
    return testing::AllOf(HasSubstr("\"motion\" at running time " + time),
                          HasSubstr("max-size-bytes"));
  };
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("pre-roll"), is_lost_at("0.4 s"),
                                          is_lost_at("0.7 s"), is_lost_at("3.4 s")));
}

TEST(GateMemory, TheDefaultHoldsAGopOfAMinuteAtTenMegabits) {
  Rig rig(seconds("pre-roll", 5));
  const BufferPtr picture = make_buffer(ByteVector(10'000'000 / 8 / 10));
  // The alarm comes just too early for the second key frame to serve its pre-roll.
  const Script script = motion_in({{649, 649}});
  for (int n = 0; n <= 649; ++n) {
    BufferPtr frame(
        gst_buffer_append(make_frame(n, script(n)).release(), gst_buffer_ref(picture.get())));
    if (n % 600 != 0) GST_BUFFER_FLAG_SET(frame.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    rig.push(std::move(frame));
  }
  EXPECT_EQ(rig.clips(), (Spans{{0, 649}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(GateMemory, EventsCountToo) {
  Rig rig("max-size-bytes=30000");
  rig.feed(0, 0, calm);
  for (int n = 0; n < 100; ++n) {
    rig.send(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty("mine")));
  }
  EXPECT_EQ(std::ranges::count(rig.log(), "mine"), 100);
}

// The bytes of a clip's first frame, where only the stream's first frames had headers.
ByteVector first_of_clip(const std::string& caps, const std::vector<ByteVector>& opening,
                         const ByteVector& later) {
  Rig rig("pre-roll=0", caps);
  for (std::size_t n = 0; n <= 20; ++n) {
    rig.push(make_frame(static_cast<int>(n), n == 20 ? "motion=true" : "",
                        n < opening.size() ? opening[n] : later));
  }
  EXPECT_EQ(rig.numbers(), std::vector{20});
  EXPECT_TRUE(record_of(rig.buffers().at(0).get()));
  EXPECT_THAT(rig.log(), Contains("cammeta-clip-start"));
  return bytes_of(rig.buffers().at(0).get());
}

TEST(GateHeaders, H264GetsTheLatestSetsAfterItsDelimiter) {
  EXPECT_EQ(first_of_clip(h264_caps,
                          {hex("00000001 6742 00000001 68ce 000001 0605 000001 6588"),
                           hex("00000001 68ee 00000001 6853 000001 419a")},
                          hex("00000001 0910 00000001 6588")),
            hex("00000001 0910 00000001 6742 00000001 68ee 00000001 6853 00000001 6588"));
}

TEST(GateHeaders, AFrameWithItsOwnIsLeftAlone) {
  const ByteVector frame = hex("000001 6743 000001 68cf 000001 6588");
  EXPECT_EQ(first_of_clip(h264_caps, {hex("000001 6742 000001 68ce 000001 6588")}, frame), frame);
}

TEST(GateHeaders, H265WithLengths) {
  EXPECT_EQ(first_of_clip("video/x-h265,stream-format=hev1,alignment=au",
                          {hex("00000003 40010c 00000003 420101 00000003 4401c1 00000003 2601af")},
                          hex("00000003 2601af")),
            hex("00000003 40010c 00000003 420101 00000003 4401c1 00000003 2601af"));
}

TEST(GateHeaders, Mpeg4GetsItsVolButNotTheOldUserData) {
  EXPECT_EQ(
      first_of_clip("video/mpeg,mpegversion=4,systemstream=false",
                    {hex("000001b001 000001b589 00000100 0000012000c4 000001b241 000001b610")},
                    hex("000001b610")),
      hex("000001b001 000001b589 00000100 0000012000c4 000001b610"));
}

TEST(GateHeaders, EveryPrefixOfAFrameIsSafe) {
  for (const auto& [caps, bytes] :
       {std::pair{h264_caps, hex("00000001 0910 000001 000001 6742 000001 68")},
        {"video/x-h264,stream-format=avc3,alignment=au",
         hex("00000000 00000001 68 ffffffff 67")}}) {
    for (std::size_t size = 0; size <= bytes.size(); ++size) {
      const ByteVector out = first_of_clip(caps, {copy_of(Bytes(bytes).first(size))}, hex("ff"));
      EXPECT_EQ(out.back(), 0xFF);
    }
  }
}

}  // namespace
}  // namespace cammeta
