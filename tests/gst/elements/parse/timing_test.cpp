// SPDX-License-Identifier: LGPL-2.1-or-later
// Which picture gets a record, and with what time.

#include "record/calendar.h"
#include "tests/gst/elements/parse/streams.h"

namespace cammeta {
namespace {

constexpr const char* holding = "axisseiparse message-trigger=record hold-time=1000000000";

TEST(CarryOn, ALoneSeiReachesTheNextPictureWithTheGapAdded) {
  Harness harness("axisseiparse", h264_caps);
  EXPECT_EQ(count_metas(harness.pass(at_ms(h264_sei(axis_time()), 100)).get()), 0);
  EXPECT_THAT(harness.messages().named("cammeta"), IsEmpty());
  const BufferPtr picture = harness.pass(at_ms(h264_slice(), 167));
  EXPECT_EQ(record_in(picture).get(fields::unix_us), axis_time_us);
  EXPECT_EQ(reference_ms(picture), 67);
  EXPECT_EQ(harness.messages().named("cammeta").size(), 1U);
  EXPECT_EQ(count_metas(harness.pass(at_ms(h264_slice(), 200)).get()), 0);
}

TEST(CarryOn, AnSeiWithNoTimeBelongsToTheFrameBeforeIt) {
  Harness harness("axisseiparse", h264_caps);
  harness.pass(at_ms(h264_slice(), 100));
  harness.pass(make_buffer(h264_sei(axis_time())));
  EXPECT_EQ(reference_ms(harness.pass(at_ms(h264_slice(), 167))), 67);
}

TEST(CarryOn, NalUnitsMergeOntoTheFirstSliceOnly) {
  Harness harness(holding, nal_caps);
  harness.pass(at_ms(h264_sei(axis_time()), 0));
  harness.pass(at_ms(h264_sei(axis_triggers("M0:1")), 0));
  harness.pass(at_ms(hex("00 00 00 01 68 ce"), 0));
  const BufferPtr first = harness.pass(at_ms(h264_slice(), 0));
  EXPECT_TRUE(record_in(first).is(fields::motion));
  EXPECT_EQ(reference_ms(first), 0);
  EXPECT_EQ(count_metas(harness.pass(at_ms(hex("00 00 00 01 65 46 11"), 0)).get()), 0);
  EXPECT_EQ(harness.stat("frames"), 1U);
  EXPECT_EQ(harness.stat("records"), 1U);
}

TEST(CarryOn, ThePicturesOwnClockWins) {
  Harness harness("axisseiparse", h264_caps);
  harness.pass(at_ms(h264_sei(axis_time()) + h264_sei(axis_triggers("T0:1")), 0));
  const BufferPtr picture = harness.pass(at_ms(h264_frame(axis_time(50)), 40));
  EXPECT_EQ(reference_ms(picture), 500);
  EXPECT_TRUE(record_in(picture).is(fields::tamper));
}

TEST(CarryOn, NotAcrossALoss) {
  Harness harness("axisseiparse", nal_caps);
  harness.pass(at_ms(h264_sei(axis_time()), 0));
  BufferPtr later = at_ms(h264_slice(), 80);
  GST_BUFFER_FLAG_SET(later.get(), GST_BUFFER_FLAG_DISCONT);
  EXPECT_EQ(count_metas(harness.pass(std::move(later)).get()), 0);
}

TEST(Stale, NoBreakLetsAWaitingOrHeldRecordThrough) {
  const auto restart_stream = [](Harness& harness, const char* id) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    harness.send(gst_event_new_stream_start(id));
    harness.send(gst_event_new_caps(CapsPtr(gst_caps_from_string(h264_caps)).get()));
    harness.send(gst_event_new_segment(&segment));
  };
  const std::pair<const char*, std::function<void(Harness&)>> breaks[] = {
      {"flush", [](Harness& harness) { harness.flush(); }},
      {"stream", [&](Harness& harness) { restart_stream(harness, "next"); }},
      {"caps",
       [](Harness& harness) {
         gst_harness_set_src_caps_str(harness.get(),
                                      (std::string(h264_caps) + ",width=64").c_str());
       }},
      {"segment",
       [](Harness& harness) {
         GstSegment segment;
         gst_segment_init(&segment, GST_FORMAT_TIME);
         segment.base = GST_SECOND;
         harness.send(gst_event_new_segment(&segment));
       }},
      {"restart", [&](Harness& harness) {
         gst_element_set_state(harness.element(), GST_STATE_READY);
         gst_element_set_state(harness.element(), GST_STATE_PLAYING);
         restart_stream(harness, "again");
       }}};
  for (const auto& [name, interrupt] : breaks) {
    Harness harness(holding, h264_caps);
    harness.pass(at_ms(h264_frame(axis_time()), 0));
    harness.pass(at_ms(h264_sei(axis_time(4)), 40));
    interrupt(harness);
    EXPECT_EQ(count_metas(harness.pass(at_ms(h264_slice(), 80)).get()), 0) << name;
  }
}

TEST(Hold, GivesEveryFrameAWallClockTimeUntilItExpires) {
  Harness harness(holding, h264_caps);
  EXPECT_FALSE(record_in(harness.pass(at_ms(h264_frame(axis_time()), 500))).has(fields::held));
  // 460 is a B-frame.
  for (const int ms : {460, 540, 1500}) {
    const BufferPtr out = harness.pass(at_ms(h264_slice(), ms));
    EXPECT_TRUE(record_in(out).is(fields::held));
    EXPECT_EQ(record_in(out).get(fields::unix_us), axis_time_us + (ms - 500) * 1000);
    EXPECT_EQ(record_in(out).get(fields::utc_time), axis_time_us + (ms - 500) * 1000);
    EXPECT_EQ(reference_ms(out), ms - 500);
  }
  EXPECT_EQ(count_metas(harness.pass(at_ms(h264_slice(), 1540)).get()), 0);
  EXPECT_EQ(harness.messages().named("cammeta").size(), 1U);
  EXPECT_EQ(harness.stat("records"), 1U);
}

TEST(Hold, WorksFromDurationsWhenThereAreNoTimestamps) {
  Harness harness(holding, std::string(h264_caps) + ",framerate=10/1");
  harness.pass(make_buffer(h264_frame(axis_time())));
  EXPECT_EQ(reference_ms(harness.pass(make_buffer(h264_slice()))), 100);
  EXPECT_EQ(reference_ms(harness.pass(make_buffer(h264_slice()))), 200);
}

TEST(Hold, IsOffByDefault) {
  Harness harness("axisseiparse", h264_caps);
  harness.pass(at_ms(h264_frame(axis_time()), 0));
  EXPECT_EQ(count_metas(harness.pass(at_ms(h264_slice(), 0)).get()), 0);
}

std::string utc_of(Harness& harness, const std::string& local, GstClockTime ms) {
  const Record record = record_in(harness.pass(at_ms(sony_frame(local), ms)));
  return std::string(TimeText(record.get(fields::unix_us).value_or(0), true).view()) + ' ' +
         std::to_string(record.get(fields::utc_offset).value_or(0));
}

TEST(TimeZone, StaysContinuousThroughTheRepeatedHour) {
  Harness harness("sonyuserdataparse timezone=Europe/Berlin", mpeg4_caps);
  EXPECT_EQ(utc_of(harness, "2021-10-31 Sun 02:00:00", 0), "2021-10-31T00:00:00.000Z 7200");
  EXPECT_EQ(utc_of(harness, "2021-10-31 Sun 02:59:59", 3'599'000), "2021-10-31T00:59:59.000Z 7200");
  EXPECT_EQ(utc_of(harness, "2021-10-31 Sun 02:00:00", 3'600'000), "2021-10-31T01:00:00.000Z 3600");
  EXPECT_EQ(utc_of(harness, "2021-10-31 Sun 02:59:59", 7'199'000), "2021-10-31T01:59:59.000Z 3600");
  EXPECT_EQ(utc_of(harness, "2021-10-31 Sun 03:00:00", 7'200'000), "2021-10-31T02:00:00.000Z 3600");
}

TEST(TimeZone, CrossesTheSkippedHour) {
  Harness harness("sonyuserdataparse timezone=America/New_York", mpeg4_caps);
  EXPECT_EQ(utc_of(harness, "2021-3-14 Sun 01:59:59", 0), "2021-03-14T06:59:59.000Z -18000");
  EXPECT_EQ(utc_of(harness, "2021-3-14 Sun 02:00:00", 1000), "2021-03-14T07:00:00.000Z -18000");
  EXPECT_EQ(utc_of(harness, "2021-3-14 Sun 03:00:01", 2000), "2021-03-14T07:00:01.000Z -14400");
}

TEST(TimeZone, DoesNotOverruleACameraThatKnowsUtc) {
  Harness harness("cammetaparse timezone=Asia/Tokyo", h264_caps);
  EXPECT_EQ(reference_ms(harness.pass(at_ms(h264_frame(axis_time()), 0))), 0);
}

TEST(WholeSeconds, TheReferenceMovesWithinTheSecondAndTheRecordDoesNot) {
  Harness harness("sonyuserdataparse timezone=UTC", mpeg4_caps);
  const std::tuple<const char*, int, int> frames[] = {
      {"56", 0, 0}, {"56", 400, 400}, {"56", 1200, 999}, {"57", 1240, 1000}, {"57", 1280, 1040}};
  for (const auto& [second, pts_ms, expected_ms] : frames) {
    const BufferPtr out =
        harness.pass(at_ms(sony_frame(std::string("2011-9-16 Fri 16:27:") + second), pts_ms));
    EXPECT_EQ(reference_ms(out), expected_ms);
    EXPECT_EQ(record_in(out).get(fields::unix_us),
              axis_time_us + expected_ms / 1000 * us_per_second);
  }
}

ByteVector misb_sei() {
  return h264_sei(ascii("MISPmicrosectime") + hex("1f 0005 ff 9fb5 ff b3e2 ff a2d0"));
}

TEST(Merge, TwoElementsLeaveOneMetaAndEachPostsItsOwn) {
  const ByteVector frame =
      h264_sei(axis_time()) +
      h264_frame(ByteVector(16, 0) + ascii("CamTim: 2004-6-22 Tue 12:00:05\r\nFrmRate: 30"));
  Harness harness("axisseiparse ! sonyuserdataparse timezone=UTC", h264_caps);
  const BufferPtr out = harness.pass(at_ms(frame, 0));
  EXPECT_EQ(count_metas(out.get()), 1);
  EXPECT_EQ(count_reference_timestamps(out.get()), 1);
  EXPECT_EQ(reference_ms(out), 0);
  EXPECT_EQ(record_in(out).get(fields::vendor), "axis");
  EXPECT_EQ(record_in(out).get(fields::frame_rate), 30.0);
  EXPECT_FALSE(record_in(out).has(fields::local_time));

  const auto posted = harness.messages().records();
  ASSERT_EQ(posted.size(), 2U);
  EXPECT_FALSE(posted[0].has(fields::frame_rate));
  EXPECT_EQ(posted[1].get(fields::vendor), "sony");
}

TEST(Merge, TheMakerBeatsAStandardsTimeFromUpstream) {
  Harness upstream("cammetaparse", h264_caps);
  const BufferPtr timed = upstream.pass(at_ms(misb_sei() + h264_slice(), 0));
  BufferPtr frame = at_ms(h264_frame(axis_time()), 0);
  gst_buffer_copy_into(frame.get(), timed.get(), GST_BUFFER_COPY_META, 0, -1);

  Harness harness("axisseiparse", h264_caps);
  const BufferPtr out = harness.pass(std::move(frame));
  EXPECT_EQ(record_in(out).get(fields::vendor), "axis");
  EXPECT_TRUE(gst_structure_has_field(find_meta(out.get()), "misb-status"));
  EXPECT_EQ(reference_ms(out), 0);
  EXPECT_EQ(count_reference_timestamps(out.get()), 1);
}

TEST(Merge, AFreshRecordReplacesAHeldOne) {
  Harness harness("axisseiparse hold-time=1000000000 ! cammetaparse", h264_caps);
  harness.pass(at_ms(h264_frame(axis_time()), 0));
  const BufferPtr out = harness.pass(at_ms(misb_sei() + h264_slice(), 40));
  EXPECT_EQ(record_in(out).get(fields::vendor), "misb");
  EXPECT_FALSE(record_in(out).has(fields::held));
  EXPECT_EQ(reference_time_us(out.get()), 0x00059FB5B3E2A2D0);
}

}  // namespace
}  // namespace cammeta
