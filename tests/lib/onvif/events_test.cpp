// SPDX-License-Identifier: LGPL-2.1-or-later
// What the events of a metadata track mean for the record.

#include "tests/lib/onvif/track_fixture.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using xml::Event;

using Events = Track;

TEST_F(Events, EachTopicSwitchesItsFlagOnAndOff) {
  const struct {
    const char* topic;
    const char* item;
    const FieldOf<Type::boolean>& field;
  } rows[] = {
      {"tns1:VideoSource/MotionAlarm", "State", fields::motion},
      {"\n  tns1:RuleEngine/CellMotionDetector/Motion\n", "IsMotion", fields::motion},
      {"tns1:RuleEngine/MotionRegionDetector/Motion", "State", fields::motion},
      {"tnsaxis:CameraApplicationPlatform/VMD/Camera1ProfileANY", "active", fields::motion},
      {"tnsaxis:CameraApplicationPlatform/MotionGuard/Camera1Profile1", "active", fields::motion},
      {"tnsaxis:CameraApplicationPlatform/FenceGuard/Camera1Profile1", "active", fields::motion},
      {"tnsaxis:CameraApplicationPlatform/LoiteringGuard/Camera1Profile2", "active",
       fields::motion},
      {"tns1:RuleEngine/tnsaxis:VMD3/vmd3_video_1", "active", fields::motion},
      {"tns1:RuleEngine/TamperDetector/Tamper", "IsTamper", fields::tamper},
      {"tns1:RuleEngine/CellMotionDetector/Tamper", "IsTamper", fields::tamper},
      {"tns1:VideoSource/GlobalSceneChange/AnalyticsService", "State", fields::tamper},
      {"tns1:Device/tnsaxis:Sensor/PIR", "state", fields::pir},
      {"tns1:AudioSource/tnsaxis:TriggerLevel", "triggered", fields::audio_alarm},
      {"tns1:VideoSource/SignalLoss", "State", fields::video_loss},
      {"tns1:PTZController/tnsaxis:Move/Channel_1", "is_moving", fields::ptz_moving},
  };
  for (const auto& row : rows) {
    for (const auto& [on, off] :
         xml::Items{{"true", "false"}, {"1", "0"}, {"active", "inactive"}, {"ON", "OFF"}}) {
      EXPECT_EQ(after(Event{row.topic, {{"IsOther", off}, {row.item, on}}}.text()).get(row.field),
                true)
          << row.topic;
      EXPECT_EQ(after(Event{row.topic, {{"IsOther", on}, {row.item, off}}}.text()).get(row.field),
                false)
          << row.topic;
    }
  }
  EXPECT_EQ(problem(), "");
}

TEST_F(Events, TheRecordNamesTheTrackAndTakesNoClockFromAnEvent) {
  EXPECT_TRUE(at(0).empty());
  const Record record = after(xml::motion(true));
  EXPECT_EQ(record.get(fields::vendor), "onvif");
  EXPECT_EQ(record.get(fields::carrier), "onvif-track");
  EXPECT_FALSE(record.has(fields::unix_us) || record.has(fields::tamper));
}

TEST_F(Events, AFieldIsOnWhileAnyRuleIsWhateverTheOrderOfItems) {
  const char* topic = "tns1:RuleEngine/CellMotionDetector/Motion";
  send(Event{topic, {{"IsMotion", "true"}}, {{"Video", "v"}, {"Rule", "Gate"}}}.text());
  EXPECT_THAT(texts_in(after(Event{topic, {{"IsMotion", "true"}}, {{"Rule", "Yard"}}}.text()),
                       fields::rules),
              ElementsAre("RuleEngine/CellMotionDetector/Motion/Yard",
                          "RuleEngine/CellMotionDetector/Motion/v/Gate"));
  EXPECT_EQ(after(Event{topic, {{"IsMotion", "false"}}, {{"Rule", "Gate"}, {"Video", "v"}}}.text())
                .get(fields::motion),
            true);
  const Record record = after(Event{topic, {}, {{"Rule", "Yard"}}, {}, "Deleted"}.text());
  EXPECT_EQ(record.get(fields::motion), false);
  EXPECT_TRUE(record.none().contains(fields::rules));
}

TEST_F(Events, KeysTellStatesApart) {
  const auto inside = [&](const char* id, const char* state) {
    return texts_in(after(Event{"tns1:RuleEngine/FieldDetector/ObjectsInside",
                                {{"IsInside", state}},
                                {{"Rule", "Door"}},
                                {{"ObjectId", id}}}
                              .text()),
                    fields::rules);
  };
  inside("1", "true");
  EXPECT_THAT(inside("2", "true"), ElementsAre("RuleEngine/FieldDetector/ObjectsInside/Door"));
  EXPECT_EQ(inside("1", "false").size(), 1);
  EXPECT_THAT(inside("2", "false"), IsEmpty());
}

TEST_F(Events, UnknownTopicsAreRulesWhileTheyAreOn) {
  send(Event{"a:Light/b:Status", {{"state", "ON"}}, {{"id", "0"}}}.text());
  send(Event{"a:Preset", {{"on_preset", "1"}}}.text());
  send(Event{"a:Storage/Alert", {{"wear", "1"}, {"alert", "0"}}}.text());
  send(Event{"a:Counter", {{"Count", "1"}, {"ObjectId", "1"}}}.text());
  send(Event{"a:LastReboot", {{"Status", "2025-04-17T15:31:49Z"}}, {}, {}, "Initialized"}.text());
  send(Event{"a:CameraApplicationPlatform/ObjectAnalytics/xinternal_data", {{"active", "1"}}}
           .text());
  EXPECT_THAT(texts_in(at(0), fields::rules), ElementsAre("Counter", "Light/Status/0", "Preset"));
  EXPECT_THAT(texts_in(at(1000), fields::rules), ElementsAre("Light/Status/0", "Preset"));
}

TEST_F(Events, APulseLastsOneSecondFromItsPicture) {
  send(xml::tamper_pulse());
  send(Event{"tns1:RuleEngine/LineDetector/Crossed", {{"ObjectId", "9"}}, {}, {}, ""}.text());
  EXPECT_EQ(at(5000).get(fields::tamper), true);
  EXPECT_THAT(texts_in(at(5999), fields::rules),
              ElementsAre("RuleEngine/LineDetector/Crossed", "VideoSource/Tampering"));
  EXPECT_EQ(at(6000).get(fields::tamper), false);
  EXPECT_FALSE(at(6000).has(fields::rules));
}

TEST_F(Events, AnAlarmThatBeginsAndEndsBetweenTwoPicturesShowsOnOne) {
  send(xml::motion(true) + xml::motion(false));
  EXPECT_EQ(at(0).get(fields::motion), true) << "these were the track's first messages";
  EXPECT_EQ(at(40).get(fields::motion), false);
  send(xml::motion(true));
  send(xml::motion(false));
  EXPECT_EQ(at(1000).get(fields::motion), true);
  EXPECT_EQ(at(2000).get(fields::motion), false);

  send(xml::motion(true) + xml::motion(false) + xml::motion(true));
  EXPECT_EQ(at(3000).get(fields::motion), true);
  EXPECT_EQ(at(4000).get(fields::motion), true);
  send(xml::motion(true) + xml::motion(false));
  EXPECT_EQ(at(5000).get(fields::motion), false) << "earlier pictures have shown it";
}

TEST_F(Events, AShortAlarmWithTimesShowsUnlessItEndedLongBeforeTheVideo) {
  track.push(xml::document(xml::signal_loss(true)), 0);
  track.push(xml::document(xml::signal_loss(false)), 1'000'000);
  track.push(xml::document(xml::motion(true)), 58'000'000);
  track.push(xml::document(xml::motion(false)), 59'000'000);
  EXPECT_EQ(at(60'000).get(fields::motion), true);
  EXPECT_EQ(at(60'000).get(fields::video_loss), false);
  EXPECT_EQ(at(60'040).get(fields::motion), false);
  track.push(xml::document(xml::motion(true)), 60'050'000);
  track.push(xml::document(xml::motion(false)), 60'060'000);
  EXPECT_EQ(at(60'080).get(fields::motion), true);
  EXPECT_EQ(at(60'120).get(fields::motion), false);
}

TEST_F(Events, APulseEndsThoughTheTimestampsStartAgain) {
  send(xml::tamper_pulse());
  at(60'000);
  EXPECT_EQ(at(0).get(fields::tamper), true);
  EXPECT_EQ(at(1000).get(fields::tamper), false);
}

TEST_F(Events, GiveClasses) {
  const auto classes = [&](const char* topic, const xml::Items& data) {
    return texts_in(after(Event{topic, data}.text()), fields::classes);
  };
  const char* axis = "tnsaxis:CameraApplicationPlatform/ObjectAnalytics/Device1Scenario1";
  EXPECT_THAT(classes(axis, {{"classTypes", "human,car"}, {"active", "1"}}),
              ElementsAre("person", "vehicle"));
  EXPECT_THAT(classes(axis, {{"classTypes", "human"}, {"active", "0"}}), IsEmpty());

  for (const char* topic :
       {"OpenApp/WiseAI/ObjectDetection", "RuleEngine/ObjectDetection/Object"}) {
    EXPECT_THAT(classes(topic, {{"ClassTypes", "Person LicensePlate Bicycle HumanFace Drone"}}),
                ElementsAre("bike", "drone", "face", "person", "plate"));
    EXPECT_THAT(classes(topic, {{"ClassTypes", ""}}), IsEmpty());
    EXPECT_THAT(classes(topic, {{"ClassTypes", "Face"}, {"State", "false"}}), IsEmpty());
  }
  for (const auto& [word, name] : xml::Items{
           {"People", "person"}, {"Vehicle", "vehicle"}, {"DogCat", "animal"}, {"Face", "face"}}) {
    const std::string topic = "tns1:RuleEngine/MyRuleDetector/" + word + "Detect";
    EXPECT_THAT(classes(topic.c_str(), {{"State", "true"}}), ElementsAre(name));
    EXPECT_THAT(classes(topic.c_str(), {{"State", "false"}}), IsEmpty());
  }

  const char* smart = "tns1:RuleEngine/SmartDetector/Event";
  EXPECT_THAT(classes(smart, {{"IsPeople", "true"}, {"IsPet", "false"}}), ElementsAre("person"));
  EXPECT_THAT(classes(smart, {{"IsVehicle", "true"}}), ElementsAre("person", "vehicle"));
  EXPECT_THAT(classes(smart, {{"IsPeople", "false"}}), ElementsAre("vehicle"));
  EXPECT_THAT(classes(smart, {{"IsVehicle", "false"}, {"IsPet", "true"}}), ElementsAre("animal"));
}

std::string input(const char* token, const char* state) {
  return Event{
      "tns1:Device/Trigger/DigitalInput", {{"LogicalState", state}}, {{"InputToken", token}}}
      .text();
}

TEST_F(Events, PortTokensCountFromOneUnlessThereIsAZero) {
  Record record = after(
      Event{"tns1:Device/Trigger/AlarmIn", {{"State", "true"}}, {{"AlarmInToken", "AlarmIn_2"}}}
          .text());
  EXPECT_EQ(record.get(fields::inputs), 0b10U);
  EXPECT_EQ(record.get(fields::inputs_known), 0b10U);
  for (const auto& [token, state] : xml::Items{{"0", "inactive"}, {"1", "active"}}) {
    record =
        after(Event{"tns1:Device/Trigger/Relay", {{"LogicalState", state}}, {{"RelayToken", token}}}
                  .text());
  }
  EXPECT_EQ(record.get(fields::outputs), 0b10U);
  EXPECT_EQ(record.get(fields::outputs_known), 0b11U);
}

TEST_F(Events, AxisNamesOnePortUnderTwoTopicsAndMinusOneIsNoPort) {
  const auto port = [](const char* number) {
    return Event{"tns1:Device/tnsaxis:IO/Port", {{"state", "1"}}, {{"port", number}}}.text();
  };
  EXPECT_FALSE(after(port("-1")).has(fields::inputs));
  EXPECT_EQ(after(port("1") + input("1", "1")).get(fields::inputs), 0b10U);
}

TEST_F(Events, TokensWithNoUsableNumberTakeTheFreeBits) {
  const Record record = after(input("door", "false") + input("1", "false") + input("900", "true"));
  EXPECT_EQ(record.get(fields::inputs_known), 0b111U);
  EXPECT_EQ(record.get(fields::inputs), 0b100U);
}

TEST_F(Events, AfterALossAStateLastsTenMinutesUnlessItIsRepeated) {
  send(xml::motion(true) + xml::signal_loss(true));
  EXPECT_EQ(at(0).get(fields::motion), true);
  EXPECT_EQ(at(100'000).get(fields::motion), true);
  track.mark_loss();
  send(xml::signal_loss(true));
  at(100'000);
  track.mark_loss();
  send(xml::signal_loss(true));
  EXPECT_EQ(at(699'999).get(fields::motion), true);
  EXPECT_EQ(at(700'000).get(fields::motion), false);
  EXPECT_EQ(at(800'000).get(fields::video_loss), true);
}

TEST_F(Events, ADocumentWhoseLastPacketNeverComesCountsAsALoss) {
  send(xml::motion(true));
  track.push(xml::document(xml::motion(false)).substr(0, 250));
  for (int second = 0; second < 15; ++second)
    EXPECT_EQ(at(second * 1000).get(fields::motion), true);
  EXPECT_EQ(at(604'999).get(fields::motion), true);
  EXPECT_EQ(at(605'000).get(fields::motion), false);
  EXPECT_THAT(problem(), HasSubstr("stops in the middle"));
}

TEST_F(Events, ABFrameGetsTheStateOfItsOwnTime) {
  track.push(xml::document(xml::motion(false)), 0);
  track.push(xml::document(xml::motion(true)), 80'000);
  std::vector<bool> seen;
  for (const int ms : {0, 120, 40, 80}) seen.push_back(at(ms).is(fields::motion));
  EXPECT_THAT(seen, ElementsAre(false, true, false, true));
}

TEST_F(Events, AFloodOfRulesIsRefusedAndLeavesRoomForMotion) {
  for (int i = 0; i < 1500; ++i) send(xml::flag("a:Rule" + std::to_string(i), true));
  const Record record = after(xml::motion(true));
  EXPECT_EQ(record.texts(fields::rules).size(), 256);
  EXPECT_EQ(record.get(fields::motion), true);
  EXPECT_THAT(problem(), HasSubstr("256 rules"));
}

TEST_F(Track, ReadsPtzPositions) {
  const auto status = [&](const std::string& position, const char* pan_tilt, const char* zoom) {
    return after(xml::tag(
        "PTZ", xml::tag("PTZStatus", xml::tag("Position", position) +
                                         xml::tag("MoveStatus", xml::tag("PanTilt", pan_tilt) +
                                                                    xml::tag("Zoom", zoom)))));
  };
  Record record = status("<tt:PanTilt x='-0.5' y='1'/><tt:Zoom x='0.25'/>", "MOVING", "IDLE");
  EXPECT_EQ(record.get(fields::pan), -5000);
  EXPECT_EQ(record.get(fields::tilt), 10000);
  EXPECT_EQ(record.get(fields::zoom), 2500);
  EXPECT_EQ(record.get(fields::ptz_moving), true);
  EXPECT_FALSE(record.has(fields::pan_degrees));

  record = status("<tt:PanTilt x='12.5' y='-3' space='x/SphericalPositionSpaceDegrees'/>", "IDLE",
                  "IDLE");
  EXPECT_EQ(record.get(fields::pan_degrees), 12.5);
  EXPECT_EQ(record.get(fields::ptz_moving), false);
}

}  // namespace
}  // namespace cammeta
