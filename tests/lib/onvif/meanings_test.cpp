// SPDX-License-Identifier: LGPL-2.1-or-later
// From an event in any maker's words to the alarms that a listener hears and the default trigger.
// The topics are the standard's, or are made up in the manner of makers' own.

#include "state/alarm_events.h"
#include "tests/lib/onvif/track_fixture.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using xml::Event;

class Meanings : public Track {
 protected:
  // The kinds of the alarms that begin, and "auto" if the default trigger is on.
  static std::string heard(const Event& event) {
    onvif::TrackState fresh;
    fresh.push(xml::document(event.text()));
    Record record;
    fresh.describe({0}, record);
    AlarmEvents events;
    std::string kinds;
    for (const AlarmChange& change : events.update(record)) {
      kinds.append(change.alarm.kind()).append(" ");
      if (const auto text = change.alarm.text()) kinds.append(*text).append(" ");
    }
    if (Trigger().is_on(events.state())) return kinds + "auto";
    return kinds + (record.has(fields::rules) ? "status" : "nothing");
  }

  static std::string heard_when_on(const std::string& topic, const std::string& rule = "") {
    return heard({topic, {{"State", "true"}}, {{"Source", "0"}, {"Rule", rule}}});
  }

  bool is_on_at(std::int64_t ms) { return at(ms).has(fields::rules); }
};

TEST_F(Meanings, TopicsAreReadByTheirWordsUnderAnyParent) {
  for (const auto& [topic, expected] : xml::Items{
           {"tns1:VideoAnalytics/acme:MotionDetection", "motion auto"},
           {"acme:Device/motion_alarm", "motion auto"},
           {"acme:Alarms/VMD2/Camera1Profile1", "motion auto"},
           {"acme:Events/NightMotion", "motion auto"},
           {"tns1:VideoSource/ImageTooDark/ImagingService", "tamper auto"},
           {"tns1:VideoSource/ImageTooBright/AnalyticsService", "tamper auto"},
           {"tns1:VideoSource/ImageTooBlurry", "tamper auto"},
           {"tns1:Device/Status/Tampering", "tamper auto"},
           {"tns1:RuleEngine/CellMotionDetector/Tamper", "tamper auto"},
           {"tns1:AudioAnalytics/Audio/DetectedSound", "audio-alarm auto"},
           {"acme:Smart/AudioDetection", "audio-alarm auto"},
           {"acme:Sensors/PIRAlarm", "pir auto"},
           {"tns1:RuleEngine/Radiometry/TemperatureAlarm", "temperature-alarm auto"},
           {"acme:Smart/PedestrianDetection", "person auto"},
           {"acme:AI/HumanShape", "person auto"},
           {"acme:AI/HumanIntrusion", "person rule auto"},
           {"acme:AI/VehicleDetect", "vehicle auto"},
           {"acme:AI/NonMotorVehicleDetect", "bike auto"},
           {"tns1:RuleEngine/Recognition/Face", "face auto"},
           {"tns1:Device/Trigger/CallButton", "rule auto"},
           {"tns1:Door/State/DoorAlarm", "rule auto"},
           {"tns1:AccessControl/Duress", "rule auto"},
           {"tns1:AccessControl/AccessGranted/Credential", "status"},
           {"tns1:RuleEngine/CountAggregation/OccupancyAlarm", "rule auto"},
           {"acme:IVA/ObjectInField/Car_park", "rule auto"},
           {"acme:Apps/Promotion/Interface", "rule auto"},
           {"acme:IO/AlarmInput", "input status"},
           {"tns1:VideoSource/SignalLoss", "video-loss status"},
       }) {
    EXPECT_EQ(heard_when_on(topic), expected) << topic;
  }
}

TEST_F(Meanings, StatusIsARuleButNoEventAndNoTrigger) {
  for (const char* topic : {"tns1:VideoSource/acme:DayNightVision",
                            "acme:Imaging/IRCutFilter",
                            "tns1:PTZController/PTZPresets/Reached",
                            "tns1:PTZController/Move/Channel_1",
                            "tns1:Device/Trigger/Relay",
                            "acme:IO/AlarmOut",
                            "tns1:Device/IO/VirtualInput",
                            "acme:Storage/Alert",
                            "acme:Alarm/DiskFull",
                            "tns1:Device/HardwareFailure/FanFailure",
                            "tns1:Device/Status/SystemReady",
                            "tns1:Device/Sensor/Temperature/High",
                            "tns1:Device/acme:Whatever",
                            "tns1:RuleEngine/CountAggregation/Counter",
                            "acme:Apps/PeopleCounting",
                            "acme:Apps/LineDetector/Count",
                            "acme:Events/MotionRecording",
                            "tns1:RecordingHistory/Track/State",
                            "tns1:AudioSource/Mute",
                            "tns1:Configuration/AudioEncoderConfiguration",
                            "tns1:Monitoring/ProcessorUsage",
                            "tns1:VideoSource/LiveStreamAccessed",
                            "tns1:Schedule/State/Active"}) {
    EXPECT_EQ(heard_when_on(topic), "status") << topic;
  }
}

TEST_F(Meanings, TheNameThatAUserGaveARuleDoesNotChangeItsMeaning) {
  for (const char* name : {"Storage room", "Counter", "Night", "Motion", "Person", "Alarm"}) {
    for (const char* topic : {"tns1:RuleEngine/FieldDetector/ObjectsInside", "acme:Guard"}) {
      EXPECT_EQ(heard({topic, {{"State", "true"}}, {{"Rule", name}}}), "rule auto") << name;
    }
    EXPECT_EQ(heard({"tns1:Device/Thing", {{"State", "true"}}, {{"Rule", name}}}), "status")
        << name;
  }
}

TEST_F(Meanings, AnEventWithNoBooleanIsAPulseUnlessItOnlyAnnouncesItself) {
  for (const char* topic :
       {"tns1:RuleEngine/LineDetector/Crossed", "tns1:RuleEngine/ObjectAbandoned",
        "tns1:RuleEngine/ObjectRemoved", "tns1:RuleEngine/LoiteringDetector/ObjectIsLoitering",
        "acme:Apps/Something"}) {
    for (const xml::Items& data :
         {xml::Items{}, xml::Items{{"ObjectId", "0"}, {"Zone", "0"}, {"Line", "0"}}}) {
      EXPECT_EQ(heard({topic, data, {}, {}, ""}), "rule auto") << topic;
      EXPECT_EQ(heard({topic, data, {}, {}, "Changed"}), "rule auto") << topic;
      EXPECT_EQ(heard({topic, data, {}, {}, "Initialized"}), "nothing") << topic;
      EXPECT_EQ(heard({topic, data, {}, {}, "Deleted"}), "nothing") << topic;
    }
  }
  EXPECT_EQ(heard({"tns1:RuleEngine/Recognition/Face", {{"IsMasked", "false"}}, {}, {}, ""}),
            "face auto");
}

TEST_F(Meanings, ANumberIsNoStateMerelyBecauseItIsOne) {
  send(Event{"acme:Apps/Guard", {{"Lane", "1"}, {"ObjectType", "1"}, {"Speed", "1"}}}.text());
  EXPECT_TRUE(is_on_at(0));
  EXPECT_FALSE(is_on_at(1000));
  for (const char* item : {"Motion", "MotionActive", "IsMotion", "Alarm", "state", "Value"}) {
    EXPECT_EQ(heard({"acme:MotionDetection", {{item, "1"}}, {}, {}, "Initialized"}), "motion auto");
    EXPECT_EQ(heard({"acme:MotionDetection", {{item, "0"}}}), "nothing") << item;
  }
}

TEST_F(Meanings, ACounterThatSharesItsTopicWithAnAlarmIsStatus) {
  const char* topic = "acme:Apps/Analytics/Scenario1";
  EXPECT_EQ(heard({topic, {{"total", "1"}, {"human", "1"}, {"car", "0"}}, {}, {}, ""}), "status");
  EXPECT_EQ(heard({topic, {{"active", "1"}, {"total", "1"}}}), "rule auto");
  EXPECT_EQ(heard({"acme:Apps/LineCrossing", {{"Count", "3"}}, {}, {}, ""}), "rule auto");
}

TEST_F(Meanings, ClassTypesCountOnEveryAlarm) {
  const xml::Items human = {{"ObjectId", "4"}, {"ClassTypes", "Human"}};
  EXPECT_EQ(heard({"tns1:RuleEngine/LineDetector/Crossed", human}), "person rule auto");
  EXPECT_EQ(heard({"acme:Guard", {{"ObjectType", "Car"}}}), "vehicle rule auto");
  EXPECT_EQ(heard({"tns1:RuleEngine/CountAggregation/Counter", human}), "status");
}

TEST_F(Meanings, ObjectDetectionLastsUntilItsListIsEmpty) {
  const char* topic = "tns1:RuleEngine/ObjectDetection/Object";
  send(Event{topic, {{"ClassTypes", "Human"}}, {}, {}, ""}.text());
  at(0);
  EXPECT_THAT(texts_in(at(3'600'000), fields::classes), ElementsAre("person"));
  send(Event{topic, {{"ClassTypes", ""}}, {}, {}, ""}.text());
  EXPECT_THAT(texts_in(at(3'600'040), fields::classes), IsEmpty());
}

TEST_F(Meanings, AnOnAndAnOffWithNoOperationAreOneAlarm) {
  const auto motion = [&](const char* state) {
    send(Event{"tns1:VideoSource/MotionAlarm", {{"State", state}}, {}, {}, ""}.text());
  };
  motion("true");
  EXPECT_TRUE(is_on_at(0) && is_on_at(599'999));
  EXPECT_FALSE(is_on_at(600'000)) << "this camera may never send an end";
  motion("true");
  EXPECT_TRUE(is_on_at(700'000) && is_on_at(790'000));
  motion("false");
  EXPECT_FALSE(is_on_at(790'040));
  motion("true");
  EXPECT_TRUE(is_on_at(800'000) && is_on_at(9'000'000)) << "it has shown that it does";
}

TEST_F(Meanings, ACrossingThatIsNeverEndedIsBrief) {
  send(Event{"acme:LineCrossing", {{"State", "true"}}, {}, {}, ""}.text());
  EXPECT_TRUE(is_on_at(0) && is_on_at(9999));
  EXPECT_FALSE(is_on_at(10'000));
}

TEST_F(Meanings, PlatesComeFromSimpleItems) {
  EXPECT_EQ(heard({"acme:Apps/ANPR", {{"country", "XX"}, {"text", "AB-123"}}, {}, {}, ""}),
            "plate AB-123 auto");
  EXPECT_EQ(heard({"acme:Traffic", {{"PlateColor", "blue"}, {"PlateNumber", "7"}}, {}, {}, ""}),
            "plate 7 rule auto");
  EXPECT_EQ(heard({"acme:Apps/ANPR", {{"Plate", "unknown"}}, {}, {}, ""}), "plate auto");
  EXPECT_EQ(heard({"acme:Apps/Chat", {{"text", "hello"}}, {}, {}, ""}), "rule auto");
}

TEST_F(Meanings, PlatesComeFromTheStandardsElementItemAndOverlap) {
  for (const char* plate : {"A1", "B2"}) {
    std::string event = Event{"tns1:RuleEngine/Recognition/LicensePlate", {}, {}, {}, ""}.text();
    event.insert(
        event.find("</tt:Data>"),
        xml::tag("ElementItem", xml::tag("LicensePlateInfo", xml::tag("PlateNumber", plate)),
                 "Name='LicensePlateInfo'"));
    send(event);
  }
  EXPECT_THAT(texts_in(at(0), fields::plates), ElementsAre("A1", "B2"));
  EXPECT_THAT(texts_in(at(1000), fields::plates), IsEmpty());
}

}  // namespace
}  // namespace cammeta
