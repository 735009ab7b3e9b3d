// SPDX-License-Identifier: LGPL-2.1-or-later
// The bus, and the properties.

#include "meta/silence_hint.h"
#include "support/notices.h"
#include "tests/gst/elements/parse/streams.h"
#include "tests/support/pipeline.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

std::vector<std::string> changed_in(GstMessage* message) {
  const GValue* array = gst_structure_get_value(gst_message_get_structure(message), "changed");
  std::vector<std::string> names;
  names.reserve(gst_value_array_get_size(array));
  for (guint i = 0; i < gst_value_array_get_size(array); ++i) {
    names.emplace_back(g_value_get_string(gst_value_array_get_value(array, i)));
  }
  return names;
}

ByteVector triggers(std::string_view text) { return h264_frame(axis_triggers(text)); }

TEST(Messages, ByDefaultOnlyTheFirstRecordAndChangesArePosted) {
  Harness harness("axisseiparse", h264_caps);
  for (const char* text :
       {"M0:0;ML0:001", "M0:0;ML0:002", "M0:1;ML0:090", "M0:1;ML0:200", "M0:1;ML0:080"}) {
    harness.push(make_buffer(triggers(text)));
    harness.push(make_buffer(h264_slice()));
  }
  const auto posted = harness.messages().named("cammeta");
  ASSERT_EQ(posted.size(), 2U);
  EXPECT_THAT(changed_in(posted[0]),
              ElementsAre("vendor", "carrier", "motion", "windows", "axis-triggers"));
  EXPECT_THAT(changed_in(posted[1]), ElementsAre("motion", "windows", "axis-triggers"));
  EXPECT_EQ(harness.stat("frames"), 10U);
  EXPECT_EQ(harness.stat("records"), 4U);
  EXPECT_EQ(harness.stat("damaged"), 1U);
}

TEST(Messages, PropertiesTakeEffectWhilePlaying) {
  Harness harness("axisseiparse message-trigger=record", h264_caps);
  harness.push(make_buffer(triggers("M0:0")));
  g_object_set(harness.element(), "camera-id", "gate", nullptr);
  harness.push(make_buffer(triggers("M0:0")));
  g_object_set(harness.element(), "post-messages", FALSE, nullptr);
  harness.push(make_buffer(triggers("M0:1")));

  const auto records = harness.messages().records();
  ASSERT_EQ(records.size(), 2U);
  EXPECT_FALSE(records[0].has(fields::camera_id));
  EXPECT_EQ(records[1].get(fields::camera_id), "gate");
  EXPECT_EQ(harness.stat("records"), 3U);
}

TEST(Messages, HaveThePicturesTimesInItsSegment) {
  Harness harness("axisseiparse", h264_caps);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = 1 * GST_SECOND;
  segment.time = 10 * GST_SECOND;
  segment.base = 100 * GST_SECOND;
  harness.send(gst_event_new_segment(&segment));
  harness.push(at_ms(triggers("M0:0"), 3000));

  const StructurePtr times(gst_structure_from_string(
      "cammeta, timestamp=(guint64)3000000000, stream-time=(guint64)12000000000, "
      "running-time=(guint64)102000000000, duration=(guint64)40000000",
      nullptr));
  EXPECT_TRUE(gst_structure_is_subset(
      gst_message_get_structure(harness.messages().named("cammeta").at(0)), times.get()));
}

TEST(Messages, ABreakResetsListenersThatHaveHeardSomething) {
  Harness harness("axisseiparse camera-id=gate", h264_caps);
  harness.flush();
  EXPECT_THAT(harness.messages().named("cammeta-reset"), IsEmpty());

  const std::function<void()> breaks[] = {[&] { harness.flush(); },
                                          [&] { harness.send(gst_event_new_stream_start("next")); },
                                          [&] { harness.send(gst_event_new_eos()); }};
  for (std::size_t count = 1; const auto& interrupt : breaks) {
    harness.push(make_buffer(triggers("M0:1")));
    interrupt();
    EXPECT_EQ(harness.messages().named("cammeta").size(), count);
    EXPECT_EQ(harness.messages().named("cammeta-reset").size(), count++);
  }
  EXPECT_EQ(record_of(harness.messages().named("cammeta-reset").at(0)).get(fields::camera_id),
            "gate");
}

TEST(Messages, DamageIsNamedOnceAndCannotFloodTheBus) {
  Harness harness("axisseiparse message-trigger=record", h264_caps);
  gst_harness_set_drop_buffers(harness.get(), TRUE);
  const ByteVector frame = triggers("ML0:120");
  for (int i = 0; i < 20'000; ++i) {
    if (i % 100 == 0) harness.flush();
    ASSERT_EQ(harness.push(at_ms(frame, i * 1000)), GST_FLOW_OK);
  }
  const auto warnings = harness.messages().texts(GST_MESSAGE_WARNING);
  EXPECT_THAT(warnings.at(0), HasSubstr("axis metadata: trigger block at byte 27"));
  EXPECT_LE(warnings.size(), 5U);
  EXPECT_THAT(harness.messages().named("cammeta"), IsEmpty());
  EXPECT_EQ(harness.stat("damaged"), 20'000U);
}

TEST(Messages, TheRateLimitSlowsToOneAnHour) {
  RateLimit limit;
  int admitted = 0;
  for (gint64 second = 1; second <= 24 * 3600; ++second) {
    admitted += limit.admit(second * G_TIME_SPAN_SECOND).has_value();
  }
  EXPECT_EQ(admitted, 32);
}

TEST(Messages, TenSecondsOfSilenceAreExplainedOnce) {
  Harness harness("axisseiparse", h264_caps);
  for (int ms = 5000; ms < 15'000; ms += 500) harness.push(at_ms(h264_slice(), ms));
  EXPECT_THAT(harness.messages().texts(GST_MESSAGE_INFO), IsEmpty());
  for (int ms = 15'000; ms < 60'000; ms += 500) harness.push(at_ms(h264_slice(), ms));
  EXPECT_THAT(harness.messages().texts(GST_MESSAGE_INFO),
              ElementsAre(HasSubstr("UserDataEnabled=yes")));
}

TEST(Messages, TheAdviceFitsTheStream) {
  using testing::AllOf;
  using testing::Not;
  const auto advice = [](Carrier carrier, StreamOrigin origin) {
    return silence_advice(all_vendors(), carrier, origin);
  };
  EXPECT_THAT(advice(Carrier::h264_sei, StreamOrigin::recording),
              AllOf(HasSubstr("cammetainsert"), Not(HasSubstr("Axis")), Not(HasSubstr("relay"))));
  EXPECT_THAT(advice(Carrier::h264_sei, StreamOrigin::rtsp_without_onvif_track),
              AllOf(HasSubstr("no ONVIF metadata track"), HasSubstr("relay"), HasSubstr("Axis")));
  EXPECT_THAT(advice(Carrier::rtp_extension, StreamOrigin::unknown),
              AllOf(HasSubstr("relay"), HasSubstr("RTPExPlayer"), Not(HasSubstr("Sony"))));
}

TEST(Messages, ACameraThatHasSpokenIsNotCalledSilent) {
  Harness harness("axisseiparse ! sonyuserdataparse", h264_caps);
  harness.push(at_ms(triggers("M0:0"), 0));
  harness.push(at_ms(h264_slice(), 60'000));
  EXPECT_THAT(harness.messages().texts(GST_MESSAGE_INFO), IsEmpty());
}

std::vector<std::string> advice_on_rtp(const std::string& insert) {
  Pipeline pipeline(
      "cammetatestsrc num-buffers=30 ! video/x-raw,format=I420,width=160,height=120,framerate=2/1 "
      "! x264enc ! " +
      insert +
      " ! rtph264pay ! gdppay ! gdpdepay ! cammetaparse ! rtph264depay ! h264parse ! queue "
      "max-size-buffers=1 ! cammetaparse ! fakesink");
  pipeline.run();
  return pipeline.messages().texts(GST_MESSAGE_INFO);
}

TEST(Messages, TheElementOnRtpDoesNotCallACameraSilentThatTheNextOneReads) {
  EXPECT_THAT(advice_on_rtp("cammetainsert format=axis"), IsEmpty());
  EXPECT_THAT(advice_on_rtp("identity"), ElementsAre(HasSubstr("No camera metadata")));
}

TEST(Log, NamesEachDecisionWithItsOwnFile) {
  std::string log;
  const GstLogFunction collect = [](GstDebugCategory*, GstDebugLevel, const gchar* file,
                                    const gchar*, gint, GObject*, GstDebugMessage* message,
                                    gpointer text) {
    *static_cast<std::string*>(text) +=
        std::string(file) + ": " + gst_debug_message_get(message) + "\n";
  };
  Harness harness("axisseiparse", h264_caps);
  gst_debug_add_log_function(collect, &log, nullptr);
  gst_debug_set_threshold_for_name("axisseiparse", GST_LEVEL_LOG);
  harness.pass(at_ms(h264_sei(axis_time()), 0));
  harness.pass(at_ms(h264_frame(ByteVector(20, 7)), 40));
  harness.pass(at_ms(triggers("ML0:120"), 80));
  gst_debug_unset_threshold_for_name("axisseiparse");
  gst_debug_remove_log_function_by_data(&log);
  for (const char* line : {"claimed by axis", "claimed by nobody", "waits for a picture",
                           "attached to the picture at 0:00:00.04", "has no record",
                           "publisher.cpp: Damaged axis metadata"}) {
    EXPECT_THAT(log, HasSubstr(line));
  }
}

TEST(Properties, ModelGivesDegrees) {
  Harness harness("sonyuserdataparse model=SNC-RZ30N", mpeg4_caps);
  const Record record = record_in(
      harness.pass(make_buffer(sony_frame("2004-6-22 Tue 12:00:05", "CamPos: 1110090ffb80000S"))));
  EXPECT_EQ(record.get(fields::pan_degrees), 10.0);
  EXPECT_EQ(record.get(fields::tilt_degrees), -5.0);
}

TEST(Properties, ViewOverridesTheCameras) {
  Harness harness("vivotekextparse view=<10,20,704,480>", rtp_caps);
  const ByteVector data =
      hex("01 18 00000000") + ascii("h264") + hex("00 00 20 00 00 5e5a5241 0000 01 00000000");
  EXPECT_EQ(record_in(harness.pass(make_buffer(Rtp{.extension = data}.bytes()))).view(),
            (Rect{10, 20, 704, 480}));
}

TEST(Properties, ABadValueIsNamedOnceAndTheVideoFlows) {
  for (const auto& [setting, named] : {std::pair{"timezone=Mars/Olympus", "Mars/Olympus"},
                                       {"model=XYZ", "XYZ"},
                                       {"text-encoding=Klingon", "Klingon"},
                                       {"view=<1,2,3>", "<x,y,width,height>"}}) {
    Harness harness(std::string("cammetaparse ") + setting, mpeg4_caps);
    for (int i = 0; i < 3; ++i) {
      EXPECT_TRUE(record_in(harness.pass(make_buffer(sony_frame("2004-6-22 Tue 12:00:05"))))
                      .has(fields::local_time));
    }
    EXPECT_THAT(harness.messages().texts(GST_MESSAGE_WARNING), ElementsAre(HasSubstr(named)));
  }
}

}  // namespace
}  // namespace cammeta
