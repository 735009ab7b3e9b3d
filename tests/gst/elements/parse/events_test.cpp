// SPDX-License-Identifier: LGPL-2.1-or-later
// The `cammeta-event` message, and the receipts that are no camera metadata.

#include "record/calendar.h"
#include "support/offline_event.h"
#include "tests/gst/elements/parse/streams.h"

namespace cammeta {
namespace {

// "motion begin 40", with the running time in milliseconds.
std::vector<std::string> events_on(Harness& harness) {
  std::vector<std::string> lines;
  for (GstMessage* message : harness.messages().named("cammeta-event")) {
    const GstStructure* event = gst_message_get_structure(message);
    guint64 time = 0;
    gst_structure_get_uint64(event, "running-time", &time);
    lines.push_back(std::string(gst_structure_get_string(event, "kind")) + ' ' +
                    gst_structure_get_string(event, "state") + ' ' +
                    std::to_string(time / GST_MSECOND) +
                    (gst_structure_has_field(event, "interrupted") ? " interrupted" : ""));
  }
  return lines;
}

std::string text_of_event(Harness& harness, std::size_t index, const char* name) {
  GstMessage* message = harness.messages().named("cammeta-event").at(index);
  return gst_structure_get_string(gst_message_get_structure(message), name);
}

BufferPtr axis_frame_at(GstClockTime ms, std::string_view triggers) {
  return at_ms(h264_frame(axis_triggers(triggers)), ms);
}

BufferPtr received_at(BufferPtr frame, std::int64_t unix_us, Record record = {}) {
  record.set(fields::received_unix_us, unix_us);
  attach_meta(frame.get(), record);
  return frame;
}

TEST(EventMessages, TellOfEachBeginningAndEndAtOnce) {
  Harness harness("axisseiparse camera-id=yard", h264_caps);
  harness.push(axis_frame_at(0, "M0:0;T0:0"));
  harness.push(axis_frame_at(40, "M0:1;T0:0"));
  EXPECT_THAT(events_on(harness), ElementsAre("motion begin 40"));
  harness.push(axis_frame_at(80, "M0:1;T0:1"));
  harness.push(axis_frame_at(120, "T0:1"));
  harness.push(axis_frame_at(160, "T0:1"));
  harness.send(gst_event_new_eos());
  EXPECT_THAT(events_on(harness), ElementsAre("motion begin 40", "tamper begin 80",
                                              "motion end 120", "tamper end 160 interrupted"));
  EXPECT_EQ(text_of_event(harness, 0, "camera"), "yard");
}

TEST(EventMessages, AreGovernedByPostMessages) {
  Harness harness("axisseiparse post-messages=false", h264_caps);
  harness.push(axis_frame_at(0, "M0:1"));
  harness.send(gst_event_new_eos());
  EXPECT_THAT(events_on(harness), IsEmpty());
}

TEST(EventMessages, AnOutageEndsTheOpenAlarms) {
  Harness harness("axisseiparse", h264_caps);
  harness.push(axis_frame_at(0, "IO0:1"));
  harness.send(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                                    gst_structure_new_empty(offline_event_name)));
  EXPECT_THAT(events_on(harness), ElementsAre("input begin 0", "input end 0 interrupted"));
  harness.push(axis_frame_at(16'000, "IO0:1"));
  EXPECT_EQ(events_on(harness).back(), "input begin 16000");
}

TEST(EventMessages, FollowTheOrderOfPresentation) {
  Harness harness("axisseiparse", h264_caps);
  for (const GstClockTime ms : {0, 120, 40, 80, 240, 160, 200, 360, 280, 320}) {
    harness.push(axis_frame_at(ms, ms >= 200 && ms < 320 ? "M0:1" : "M0:0"));
  }
  harness.push(at_ms(h264_slice(), 480));
  EXPECT_THAT(events_on(harness), ElementsAre("motion begin 200", "motion end 320"));
}

TEST(EventMessages, TimestampsThatStartAgainLoseNoAlarm) {
  Harness harness("axisseiparse", h264_caps);
  for (const GstClockTime ms : {2000, 2040, 2080}) harness.push(axis_frame_at(ms, "M0:0"));
  harness.push(axis_frame_at(0, "M0:1"));
  EXPECT_THAT(events_on(harness), ElementsAre("motion begin 0"));
}

TEST(EventMessages, AnAxisCameraThatNeverHadVideoHasNotLostIt) {
  Harness harness("axisseiparse", h264_caps);
  EXPECT_TRUE(record_in(harness.pass(axis_frame_at(0, "V0:0"))).is(fields::video_loss));
  harness.push(axis_frame_at(40, "V0:1"));
  harness.push(axis_frame_at(80, "V0:0"));
  EXPECT_THAT(events_on(harness), ElementsAre("video-loss begin 80"));
}

TEST(EventMessages, BearTheFramesTime) {
  Harness harness("cammetainsert ! cammetaparse", h264_caps);
  Record reset_clock;
  reset_clock.set_utc(946'684'800'000'000);
  reset_clock.set(fields::motion, true);
  harness.push(received_at(at_ms(h264_slice(), 0), 1'741'597'200'000'000, reset_clock));
  harness.push(received_at(at_ms(h264_slice(), 40), 1'741'597'200'040'000));
  harness.send(gst_event_new_eos());
  EXPECT_EQ(text_of_event(harness, 0, "time"), "2025-03-10T09:00:00.000Z");
  EXPECT_EQ(text_of_event(harness, 1, "time"), "2025-03-10T09:00:00.040Z");
}

// The bytes of a frame with only a receipt stored in them.
ByteVector stored_receipt(std::int64_t unix_us) {
  Harness insert("cammetainsert", h264_caps);
  Record named;
  named.set(fields::camera_id, "yard");
  return bytes_of(insert.pass(received_at(at_ms(h264_slice(), 0), unix_us, named)).get());
}

TEST(Receipts, AreStoredAndAttachedButAreNoCameraMetadata) {
  Harness harness("cammetaparse message-trigger=record", h264_caps);
  const Record record = record_in(harness.pass(at_ms(stored_receipt(77), 0)));
  EXPECT_EQ(record.get(fields::received_unix_us), 77);
  EXPECT_EQ(record.get(fields::camera_id), "yard");
  EXPECT_FALSE(record.has(fields::vendor));
  harness.push(received_at(at_ms(stored_receipt(78), 10'000), 78));
  EXPECT_THAT(harness.messages().named("cammeta"), IsEmpty());
  EXPECT_EQ(harness.stat("records"), 0U);
  EXPECT_THAT(harness.messages().texts(GST_MESSAGE_INFO),
              ElementsAre(HasSubstr("No camera metadata")));
}

TEST(Receipts, DoNotCutTheHoldTimeShort) {
  Harness harness("cammetaparse hold-time=1000000000", h264_caps);
  harness.pass(axis_frame_at(0, "M0:1"));
  for (const Record& record : {record_in(harness.pass(at_ms(stored_receipt(77), 40))),
                               record_in(harness.pass(received_at(at_ms(h264_slice(), 80), 77)))}) {
    EXPECT_TRUE(record.is(fields::held) && record.is(fields::motion));
    EXPECT_EQ(record.get(fields::received_unix_us), 77);
  }
}

TEST(Receipts, HaveNoPlaceInAMakersFormat) {
  Harness harness("cammetainsert format=axis", h264_caps);
  EXPECT_EQ(bytes_of(harness.pass(received_at(at_ms(h264_slice(), 0), 77)).get()), h264_slice());
}

TEST(Receipts, SayWhichPassOfTheRepeatedHourItIs) {
  // 02:30 in Paris on 26 October 2025 is 00:30 UTC, and again 01:30 UTC.
  constexpr std::int64_t first_pass_us = 1'761'438'600 * us_per_second;
  for (const std::int64_t utc : {first_pass_us, first_pass_us + 3600 * us_per_second}) {
    Record local;
    local.set(fields::local_time, first_pass_us + 7200 * us_per_second);
    Harness insert("cammetainsert", h264_caps);
    const BufferPtr stored = insert.pass(received_at(at_ms(h264_slice(), 0), utc + 900'000, local));
    Harness parse("cammetaparse timezone=Europe/Paris", h264_caps);
    EXPECT_EQ(record_in(parse.pass(at_ms(bytes_of(stored.get()), 0))).get(fields::unix_us), utc);
  }
}

}  // namespace
}  // namespace cammeta
