// SPDX-License-Identifier: LGPL-2.1-or-later
// Which frames the alarms, the rolls and the timeout let through.

#include "tests/gst/elements/gate/rig.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

TEST(GateAlarms, ClipRunsFromTheKeyFrameBeforeThePreRollToTheEndOfThePostRoll) {
  for (const auto& [onset, first] : Spans{{39, 20}, {40, 30}, {41, 30}, {3, 0}}) {
    Rig rig;
    rig.feed(0, 99, motion_in({{onset, 54}}));
    EXPECT_EQ(rig.clips(), (Spans{{first, 64}}));
    EXPECT_THAT(rig.states(),
                ElementsAre("open " + std::to_string(first) + " motion", "close 65 motion"));
    EXPECT_THAT(rig.warnings(), IsEmpty());
  }
}

TEST(GateAlarms, WithNoRollsTheClipIsTheAlarmAndItsKeyFrame) {
  Rig rig("pre-roll=0 post-roll=0");
  rig.feed(0, 59, motion_in({{25, 27}, {40, 40}}));
  EXPECT_EQ(rig.clips(), (Spans{{20, 27}, {40, 40}}));
}

TEST(GateAlarms, MessagesTellTheCamerasTimeOfTheClipsEnds) {
  Rig rig;
  constexpr gint64 epoch = 1'700'000'000'000'000;
  rig.feed(0, 70, [&](int n) {
    return motion_in({{45, 49}})(n) + ",unix-us=(gint64)" + std::to_string(epoch + n * 100'000);
  });
  const auto messages = rig.messages().named("cammeta-gate");
  ASSERT_THAT(messages, SizeIs(2));
  EXPECT_EQ(record_of(messages[0]).get(fields::unix_us), epoch + 3'000'000);
  EXPECT_EQ(record_of(messages[1]).get(fields::unix_us), epoch + 6'000'000);
  guint64 onset = 0;
  gst_structure_get_uint64(gst_message_get_structure(messages[0]), "trigger-running-time", &onset);
  EXPECT_EQ(onset, 45 * frame_time);
}

TEST(GateAlarms, AnAlarmInThePostRollExtendsTheClip) {
  Rig rig;
  rig.feed(0, 99, motion_in({{30, 34}, {42, 50}}));
  EXPECT_THAT(rig.states(), ElementsAre("open 20 motion", "close 61 motion"));
}

TEST(GateAlarms, AnAlarmWhosePreRollReachesTheLastClipContinuesIt) {
  Rig rig;
  rig.feed(0, 99, motion_in({{30, 32}, {48, 50}}));
  EXPECT_EQ(rig.clips(), (Spans{{20, 60}}));
  EXPECT_THAT(rig.states(), ElementsAre("open 20 motion", "close 43 motion", "open 43 motion",
                                        "close 61 motion"));
  EXPECT_EQ(std::ranges::count(rig.log(), "cammeta-clip-start"), 1);
  EXPECT_EQ(std::ranges::count(rig.log(), "cammeta-clip-end"), 1);
}

TEST(GateAlarms, AtAnyDistanceNoFrameComesTwiceAndNoneIsMissed) {
  for (int second = 33; second < 75; ++second) {
    Rig rig;
    rig.feed(0, 99, motion_in({{30, 32}, {second, second}}));
    const int key = (second - 10) / gop * gop;
    const Spans expected =
        key <= 43 ? Spans{{20, second + 10}} : Spans{{20, 42}, {key, second + 10}};
    EXPECT_EQ(rig.clips(), expected) << second;
  }
}

TEST(GateAlarms, TheStateStandsBetweenRecords) {
  Rig rig("post-roll=0");
  rig.feed(0, 99, [](int n) { return n % gop == 0 ? motion_in({{30, 50}})(n) : ""; });
  EXPECT_EQ(rig.clips(), (Spans{{20, 59}}));
}

TEST(GateAlarms, WaitsForAKeyFrameWhenJoiningInMidStream) {
  Rig rig;
  rig.feed(4, 29, motion_in({{0, 99}}));
  EXPECT_EQ(rig.clips(), (Spans{{10, 29}}));
  EXPECT_THAT(rig.states(), ElementsAre("open 10 motion"));
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("no key frame has come yet")));
}

TEST(GateTrigger, PicksTheAlarms) {
  const std::string two_windows =
      R"(windows=(structure)<"w,id=1,alert=false;","w,id=2,alert=true;">)";
  const struct {
    std::string trigger, fields, cause;
  } cases[] = {
      {"auto", "alarm=true", "alarm"},
      {"auto", "alarm=true,motion=false", ""},
      {"auto", "tamper=true", "tamper"},
      {"auto", "inputs=1,video-loss=true", ""},
      {"motion", "alarm=true", ""},
      {"tamper", "motion=true,tamper=false", ""},
      {"motion+tamper", "motion=false,tamper=true", "tamper"},
      {"pir,video-loss", "pir=true,video-loss=true", "pir+video-loss"},
      {"window-2", two_windows, "window-2"},
      {"window:1", two_windows, ""},
      {"windows", two_windows, "windows"},
      {"input-2", "inputs=2,inputs-known=3", "input-2"},
      {"input1", "inputs=2,inputs-known=3", ""},
      {"inputs", "inputs=4,inputs-known=3", ""},
      {"output-32", "outputs=(uint)2147483648", "output-32"},
      {"any", "temperature-alarm=true,inputs=1", "temperature-alarm+inputs"},
  };
  for (const auto& test : cases) {
    SCOPED_TRACE(test.trigger + " on " + test.fields);
    Rig rig("trigger=\"" + test.trigger + '"');
    rig.feed(0, 0, [&](int) { return test.fields; });
    EXPECT_EQ(rig.states(), test.cause.empty() ? std::vector<std::string>{}
                                               : std::vector{"open 0 " + test.cause});
  }
}

TEST(GateTrigger, EachAlarmStandsOnItsOwn) {
  Rig rig("trigger=motion+tamper post-roll=0");
  rig.feed(0, 29, [](int n) {
    return n == 0 ? "motion=true" : n == 15 ? "motion=false" : "tamper=false";
  });
  EXPECT_EQ(rig.clips(), (Spans{{0, 14}}));
}

TEST(GateTrigger, ABadOneKeepsTheElementFromStarting) {
  for (const char* bad : {"motoin", "input-0", "input-33", "window-x", ""}) {
    Rig rig;
    gst_element_set_state(rig.element(), GST_STATE_NULL);
    g_object_set(rig.element(), "trigger", bad, nullptr);
    EXPECT_EQ(gst_element_set_state(rig.element(), GST_STATE_PAUSED), GST_STATE_CHANGE_FAILURE);
    EXPECT_THAT(rig.messages().texts(GST_MESSAGE_ERROR),
                ElementsAre(testing::AllOf(HasSubstr(bad), HasSubstr("window-ID"))));
  }
}

TEST(GateTrigger, CanChangeWhilePlayingAndABadOneIsRefused) {
  Rig rig;
  const Script both = [](int) { return "motion=true,tamper=false"; };
  rig.feed(0, 9, both);
  g_object_set(rig.element(), "trigger", "tampr", nullptr);
  rig.feed(10, 19, both);
  g_object_set(rig.element(), "trigger", "tamper", nullptr);
  rig.feed(20, 49, both);
  EXPECT_EQ(rig.clips(), (Spans{{0, 29}}));
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("\"tampr\" is not an alarm")));
}

TEST(GateSilence, ClosesAndWarnsOnceThoughHeldRecordsGoOn) {
  Rig rig(seconds("timeout", 2));
  rig.feed(0, 199, [](int n) { return n < 5 ? "motion=true" : "motion=true,held=true"; });
  EXPECT_EQ(rig.clips(), (Spans{{0, 23}}));
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("for 2 s")));
}

TEST(GateSilence, OpensIfToldToUntilRecordsReturn) {
  Rig rig("on-silence=open" + seconds("timeout", 3));
  rig.feed(0, 149, [](int n) { return n > 20 && n < 100 ? "inputs=0" : "motion=false"; });
  EXPECT_EQ(rig.clips(), (Spans{{20, 109}}));
  EXPECT_THAT(rig.states(), ElementsAre("open 20 silence", "close 110 silence"));
  EXPECT_THAT(rig.warnings(), SizeIs(1));
}

TEST(GateSilence, CountsFromTheStartOfAStreamWithNoRecords) {
  Rig rig("on-silence=open" + seconds("timeout", 1));
  rig.feed(100, 129, [](int) { return ""; });
  EXPECT_EQ(rig.clips(), (Spans{{100, 129}}));
}

TEST(GateSilence, ByDefaultACameraIsRecordedFromItsStartAndAFileIsNot) {
  // A record that only says when the frame came says nothing about alarms.
  const Script no_alarms = [](int) {
    return "camera-id=yard,received-unix-us=(gint64)1700000000000000";
  };
  Rig camera;
  camera.set_live();
  camera.feed(0, 149, no_alarms);
  EXPECT_EQ(camera.clips(), (Spans{{0, 149}}));
  EXPECT_THAT(camera.warnings(), ElementsAre(HasSubstr("recording everything")));

  Rig file;
  file.feed(0, 149, no_alarms);
  file.end();
  EXPECT_THAT(file.clips(), IsEmpty());
  EXPECT_THAT(file.warnings(), ElementsAre(HasSubstr("recording nothing")));
}

TEST(GateSilence, ACameraWithNoAlarmsThatFailsWithinTheTimeoutIsRecorded) {
  Rig rig;
  rig.set_live();
  rig.feed(0, 69, [](int) { return ""; });
  rig.send(offline_event());
  rig.feed(100, 169, motion_in({}));
  rig.end();
  EXPECT_EQ(rig.clips(), (Spans{{0, 69}}));
  EXPECT_THAT(rig.states(), ElementsAre("open 0 silence", "close 70 silence"));
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("before its video ended")));
}

TEST(GateSilence, ASlowCameraKeepsItsUsualPreRoll) {
  Rig rig;
  rig.set_live();
  rig.feed(0, 199, [](int n) { return n % 50 == 0 ? motion_in({{100, 100}})(n) : ""; });
  EXPECT_EQ(rig.clips(), (Spans{{90, 159}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(GateSilence, NeverComesWithATimeoutOfZero) {
  Rig rig("timeout=0");
  rig.feed(0, 199, [](int n) { return n == 0 ? "motion=true" : ""; });
  EXPECT_EQ(rig.clips(), (Spans{{0, 199}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(GateAlarms, TheLargestRollsDoNotOverflow) {
  Rig rig("pre-roll=18446744073709551615 post-roll=18446744073709551615");
  rig.feed(0, 99, motion_in({{50, 50}}));
  EXPECT_EQ(rig.clips(), (Spans{{0, 99}}));
}

}  // namespace
}  // namespace cammeta
