// SPDX-License-Identifier: LGPL-2.1-or-later
// What a series of records means.

#include "state/alarm_events.h"
#include "state/presentation_order.h"
#include "state/trigger.h"
#include "tests/lib/reading.h"
#include "vendors/axis/axis.h"

namespace cammeta {
namespace {

using testing::IsEmpty;

// "+motion 2" for the beginning of an alarm in window 2, and "-input 1" for the end of another.
std::vector<std::string> described(const std::vector<AlarmChange>& changes) {
  std::vector<std::string> lines;
  for (const AlarmChange& change : changes) {
    if (!change.began() && !change.ended()) continue;
    const auto number = change.alarm.window() ? change.alarm.window() : change.alarm.port();
    lines.push_back((change.began() ? "+" : "-") + std::string(change.alarm.kind()) +
                    (number ? " " + std::to_string(*number) : ""));
  }
  return lines;
}

Record with_windows(std::initializer_list<std::pair<std::uint32_t, bool>> alerts) {
  Record record;
  record.set(fields::video_loss, false);
  for (const auto& [id, alert] : alerts) record.add_window(id)->alert = alert;
  record.derive_motion();
  return record;
}

Record with_texts(const Field& field, std::vector<std::string_view> texts) {
  Record record;
  record.set_texts(field, texts);
  return record;
}

class State : public testing::Test {
 protected:
  std::vector<std::string> events(const Record& record) {
    return described(state.update(record).events);
  }

  std::string words_on(std::string_view text) const {
    std::string problem;
    const auto trigger = Trigger::parse(text, problem);
    return trigger ? trigger->words_on(state) : problem;
  }

  CameraState state;
};

TEST_F(State, SwitchingOffTheAlertingWindowEndsItsAlarmAndMotion) {
  EXPECT_THAT(events(with_windows({{2, true}})), ElementsAre("+motion 2"));
  const StateChanges changes = state.update(with_windows({}));
  EXPECT_THAT(described(changes.alarms), ElementsAre("-motion", "-motion 2"));
  EXPECT_THAT(described(changes.events), ElementsAre("-motion 2"));
  EXPECT_EQ(words_on("motion+windows+window-2"), "");
}

TEST_F(State, ARecordThatSaysNothingOfAnAlarmLeavesItOn) {
  state.update(with_windows({{1, true}, {2, true}}));
  Record clock_only;
  clock_only.set_utc(1);
  EXPECT_THAT(events(clock_only), IsEmpty());
  Record damaged = with_windows({{1, true}});
  damaged.set(fields::damaged, true);
  EXPECT_THAT(events(damaged), IsEmpty());
  EXPECT_THAT(events(with_windows({{1, true}})), ElementsAre("-motion 2"));
}

TEST_F(State, MotionIsAnEventOfItsOwnOnlyWithoutAWindow) {
  Record record;
  record.set(fields::motion, true);
  EXPECT_THAT(events(record), ElementsAre("+motion"));
  record.set_none(fields::motion);
  EXPECT_THAT(events(record), ElementsAre("-motion"));
}

TEST_F(State, OnlyTheReportedPortsChange) {
  Record record;
  record.set(fields::inputs, 0b101);
  record.set(fields::inputs_known, 0b111);
  record.set(fields::outputs, 0b10);
  EXPECT_THAT(events(record), ElementsAre("+input 1", "+input 3"));
  EXPECT_EQ(words_on("input-1+input-2+output-2+outputs"), "input-1+output-2+outputs");
  record.set(fields::inputs, 0);
  record.set(fields::inputs_known, 0b001);
  EXPECT_THAT(events(record), ElementsAre("-input 1"));
}

TEST_F(State, EveryAlarmFlagIsAnEventAndATrigger) {
  EXPECT_EQ(alarm_flags().size(), 7U);
  for (const Field* flag : alarm_flags()) {
    Record record;
    record.set_integer(*flag, 1);
    EXPECT_THAT(events(record), ElementsAre("+" + std::string(flag->name)));
    EXPECT_EQ(words_on(flag->name), flag->name);
    EXPECT_EQ(words_on("any"), flag->name);
    EXPECT_THAT(described(state.reset().events), ElementsAre("-" + std::string(flag->name)));
  }
}

TEST_F(State, AutoFallsBackOnAlarmOnlyWithoutMotion) {
  Record record;
  record.set(fields::alarm, true);
  state.update(record);
  EXPECT_EQ(words_on("auto"), "alarm");
  record.set(fields::motion, false);
  state.update(record);
  EXPECT_EQ(words_on("auto"), "");
}

TEST_F(State, ClassesBeginAndEndAndAMovingObjectIsNoNews) {
  Record record = with_texts(fields::classes, {"person", "trolley"});
  record.add_object({1, "person", 5000, Box{0, 0, 10, 10}});
  EXPECT_THAT(events(record), ElementsAre("+person", "+trolley"));
  EXPECT_EQ(words_on("person+vehicle+objects"), "person+objects");

  Record moved = with_texts(fields::classes, {"person", "trolley"});
  moved.add_object({1, "person", 6000, Box{5, 5, 10, 10}});
  EXPECT_FALSE(state.is_news(moved));
  EXPECT_TRUE(state.is_news(with_texts(fields::classes, {})));
  EXPECT_THAT(events(with_texts(fields::classes, {})), ElementsAre("-person", "-trolley"));
  EXPECT_TRUE(state.current().objects().empty());
  EXPECT_EQ(words_on("objects"), "");
}

TEST_F(State, ARuleIsNamedByAWholePart) {
  state.update(with_texts(fields::rules, {"RuleEngine/FieldDetector/ObjectsInside/Back yard"}));
  EXPECT_EQ(words_on("rule-FieldDetector+rule-Field+rule-Back_yard"),
            "rule-FieldDetector+rule-Back_yard");
}

TEST_F(State, StatusAndRulesThatRepeatAnotherFieldAreEventsOnlyWhenNamed) {
  Record record =
      with_texts(fields::rules, {"CameraApplicationPlatform/VMD/Camera1Profile1",
                                 "Device/Trigger/DigitalInput/1", "VideoSource/DayNightVision/1"});
  record.set(fields::motion, true);
  EXPECT_THAT(events(record), ElementsAre("+motion"));
  EXPECT_EQ(words_on("auto"), "motion");
  EXPECT_EQ(words_on("any"), "motion");
  EXPECT_EQ(words_on("rule-Camera1Profile1+rule-daynightvision"),
            "rule-Camera1Profile1+rule-daynightvision");

  std::string problem;
  const Trigger trigger = Trigger::parse("rule-DayNightVision", problem).value();
  AlarmEvents named(&trigger);
  EXPECT_THAT(described(named.update(record)), ElementsAre("+rule"));
  EXPECT_THAT(described(named.interrupt()), ElementsAre("-rule"));
}

TEST_F(State, AStoredRuleWhoseFieldWasNeverSetIsAnAlarmOfItsOwn) {
  for (const char* rule :
       {"VideoAnalytics/MotionDetection/0", "UserAlarm/HumanShapeDetect/video_source_config1",
        "RuleEngine/MyRuleDetector/Thing/VideoSourceConfigurationToken", "External/storage"}) {
    state.reset();
    EXPECT_THAT(events(with_texts(fields::rules, {rule})), ElementsAre("+rule")) << rule;
    EXPECT_EQ(words_on("auto"), "rules") << rule;
    EXPECT_EQ(words_on("any"), "rules") << rule;
  }
}

TEST_F(State, AutoLeavesOutInputsAndWhatIsOnlySeen) {
  Record record = with_texts(fields::classes, {"fire", "vehicle"});
  record.set(fields::inputs, 1);
  record.set(fields::video_loss, true);
  state.update(record);
  EXPECT_EQ(words_on("auto"), "");
  EXPECT_EQ(words_on("class-Fire+class-car+class-smoke"), "class-Fire+class-car");
  state.update(with_texts(fields::classes, {"person"}));
  EXPECT_EQ(words_on("Auto"), "person");
}

TEST_F(State, APlateIsOneEventAndIsFoundHoweverItIsTyped) {
  Record record = with_texts(fields::classes, {"plate"});
  record.set_texts(fields::plates, std::vector<std::string_view>{"TÖL-AB 12", "А123ВС"});
  EXPECT_THAT(events(record), ElementsAre("+plate", "+plate"));
  for (const char* typed :
       {"plate-tölab12", "PLATE-TÖL AB 12", "plate-töl-ab-12 tamper", "plate-а123вс", "plate"}) {
    EXPECT_THAT(words_on(typed), testing::StartsWith("plate")) << typed;
  }
  EXPECT_EQ(words_on("plate-TÖLAB1"), "");
  record.set_none(fields::plates);
  EXPECT_THAT(events(record), ElementsAre("+plate", "-plate", "-plate"));
}

TEST_F(State, AnAxisChannelHasLostItsVideoOnlyIfItHadSome) {
  AlarmEvents alarms;
  const auto lost = [&](std::uint32_t channels) {
    Record record;
    record.set(fields::video_loss, channels != 0);
    record.set(axis::video_loss_mask, channels);
    return described(alarms.update(record));
  };
  EXPECT_THAT(lost(0b01), IsEmpty());
  EXPECT_TRUE(alarms.state().current().is(fields::video_loss));
  EXPECT_THAT(lost(0b11), ElementsAre("+video-loss"));
  alarms.interrupt();
  EXPECT_THAT(lost(0b11), ElementsAre("+video-loss"));
  EXPECT_THAT(lost(0b01), ElementsAre("-video-loss"));
}

TEST_F(State, AReceiptIsNoNewsAndEndsNothing) {
  Record receipt;
  receipt.set(fields::received_unix_us, 1);
  receipt.set(fields::camera_id, "yard");
  EXPECT_FALSE(state.is_news(receipt));
  EXPECT_FALSE(Trigger().is_reported_in(receipt));
  state.update(receipt);
  EXPECT_FALSE(state.has_metadata());

  Record record = with_windows({{1, true}});
  record.add_object({1, "person"});
  state.update(record);
  EXPECT_THAT(state.update(receipt).alarms, IsEmpty());
  EXPECT_EQ(state.current().objects().size(), 1U);
  EXPECT_EQ(words_on("motion+objects"), "motion+objects");
  record.set(fields::received_unix_us, 2);
  EXPECT_FALSE(state.is_news(record));
}

TEST_F(State, EachAlarmAndFieldIsForgottenByItsOwnAge) {
  Record tamper;
  tamper.set(fields::tamper, true);
  state.update(tamper, 10);
  state.update(with_windows({{1, true}}), 20);
  EXPECT_THAT(state.forget_heard_before(10).alarms, IsEmpty());
  const StateChanges changes = state.forget_heard_before(11);
  ASSERT_THAT(described(changes.events), ElementsAre("-tamper"));
  EXPECT_EQ(changes.events[0].heard_at, 10);
  EXPECT_FALSE(state.current().has(fields::tamper));
  EXPECT_TRUE(state.current().is(fields::motion));
}

TEST_F(State, DamagedRecordsCannotPileUpWindows) {
  for (std::uint32_t id = 0; id < 1000; ++id) {
    Record record = with_windows({{id, true}});
    record.set(fields::damaged, true);
    state.update(record);
  }
  EXPECT_LT(state.alarms().size(), 3 * limits::windows);
}

TEST_F(State, ABadTriggerNamesTheWordAndTheChoices) {
  for (const char* word : {"persn", "input-0", "input-33", "rule-", "plate--", "class-"}) {
    EXPECT_THAT(words_on(word), testing::AllOf(HasSubstr(word), HasSubstr("window-ID")));
  }
}

std::vector<int> in_presentation_order(const std::vector<int>& seconds_tenths, bool expected) {
  PresentationOrder<int> order;
  if (expected) order.expect_reordering();
  std::vector<int> out;
  const auto take = [&](int item) { out.push_back(item); };
  for (const int time : seconds_tenths) order.add(time * std::int64_t{100'000'000}, time, take);
  order.flush(take);
  return out;
}

TEST(PresentationOrder, SortsEachRunOfBFrames) {
  EXPECT_THAT(in_presentation_order({0, 3, 1, 2, 6, 5, 4}, true), ElementsAre(0, 1, 2, 3, 4, 5, 6));
}

TEST(PresentationOrder, DelaysNothingUntilItHasSeenABFrame) {
  EXPECT_THAT(in_presentation_order({0, 2, 1, 4, 3}, false), ElementsAre(0, 2, 1, 3, 4));
}

TEST(PresentationOrder, ALongStepBackStartsAgain) {
  EXPECT_THAT(in_presentation_order({100, 102, 101, 0, 1}, true), ElementsAre(100, 101, 102, 0, 1));
}

}  // namespace
}  // namespace cammeta
