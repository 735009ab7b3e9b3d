// SPDX-License-Identifier: LGPL-2.1-or-later
// Objects in a metadata track: their boxes, their classes, and the pictures that they go on.

#include "tests/lib/onvif/track_fixture.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using xml::box;
using xml::frame;
using xml::object;
using xml::tag;

std::vector<unsigned> ids(const Record& record) {
  std::vector<unsigned> found;
  for (const Object& each : record.objects()) found.push_back(each.id);
  return found;
}

class Objects : public Track {
 protected:
  Object only(const std::string& appearance, const std::string& in_frame = "") {
    const Record record = after(frame(in_frame + object(7, appearance)));
    EXPECT_THAT(ids(record), ElementsAre(7));
    return record.objects().empty() ? Object{} : record.objects()[0];
  }

  // The pictures are 40 ms apart.
  std::vector<unsigned> placed_at(std::int64_t ms) {
    Record record;
    track.describe({ms * us_per_ms, xml::start_unix_us + ms * us_per_ms, 40'000}, record);
    return ids(record);
  }
};

std::string transformation(const std::string& translate, const std::string& scale) {
  return tag("Transformation", tag("Translate", "", translate) + tag("Scale", "", scale));
}

TEST_F(Objects, BoxesAreTransformedThenSortedThenClamped) {
  EXPECT_EQ(only(box(-0.5, 0.5, 0, -0.5)).box, (Box{2500, 2500, 2500, 5000}));
  EXPECT_EQ(only(box(0, -0.5, -0.5, 0.5)).box, (Box{2500, 2500, 2500, 5000}));
  EXPECT_EQ(only(box(0.8, 1.04, 1.02, 0.6)).box, (Box{9000, 0, 1000, 2000}));

  const std::string pixels = transformation("x='-1' y='1'", "x='0.002' y='-4e-3'");
  EXPECT_EQ(only(box(100, 50, 300, 450), pixels).box, (Box{1000, 1000, 2000, 8000}));
  const std::string inner = transformation("x='100' y='0'", "x='2' y='1'");
  EXPECT_EQ(only(inner + box(0, 50, 100, 450), pixels).box, (Box{1000, 1000, 2000, 8000}));
}

TEST_F(Objects, AnObjectThatCannotBePlacedHasNoBox) {
  EXPECT_FALSE(only(xml::object_class("Human")).box);
  EXPECT_FALSE(only(box(0, 0, 4096, 8191)).box);
  EXPECT_FALSE(only(box(1.1, 0.5, 1.3, 0)).box);
  EXPECT_FALSE(only(xml::object_class("Human") +
                    tag("Shape", "<BoundingBox left='nan' top='1' right='1' bottom='0'/>"))
                   .box);
}

TEST_F(Objects, TheClassComesFromTheBestForm) {
  const auto candidate = [](const char* form, const char* word, const char* likelihood) {
    return tag(form, tag("Type", word) + tag("Likelihood", likelihood));
  };
  const std::string other = tag("Extension", candidate("OtherTypes", "Bicycle", "0.9"));
  const std::string candidates =
      candidate("ClassCandidate", "Animal", "0.2") + candidate("ClassCandidate", "Vehical", "0.7");
  const std::string truck = tag("Extension", candidate("OtherTypes", "Truck", "0.9"));
  const std::string elsewhere = tag("VehicleInfo", tag("Type", "Bus"));

  EXPECT_EQ(only(elsewhere + box(0, 0, 1, 1)).class_name, "");
  EXPECT_EQ(only(tag("Class", other)), (Object{7, "bike", 9000}));
  EXPECT_EQ(only(tag("Class", candidates + truck)), (Object{7, "vehicle", 7000}));
  EXPECT_EQ(only(tag("Class", tag("Type", " Human ") + candidates)), (Object{7, "person"}));
  EXPECT_EQ(only(xml::object_class("Smoke")), (Object{7, "smoke", 5000}));
  EXPECT_THAT(texts_in(at(0), fields::classes), ElementsAre("smoke"));
}

TEST_F(Objects, LastUntilTheirSourcesNextFrameOrOneSecond) {
  send(frame(object(1), "00.000Z", "A") + frame(object(2), "00.000Z", "B"));
  EXPECT_THAT(ids(at(0)), ElementsAre(1, 2));
  send(frame("", "00.040Z", "A"));
  EXPECT_THAT(ids(at(40)), ElementsAre(2));
  EXPECT_THAT(ids(at(999)), ElementsAre(2));
  EXPECT_THAT(ids(at(1000)), IsEmpty());
}

TEST_F(Objects, GoOnTheNearestPictureInAnyOrderAndAnyFormOfTime) {
  send(frame(object(2), "00.139999") + frame(object(1), "00.061Z"));
  send(tag("Frame", object(3), "UtcTime='2025-03-10T10:30:00.2+01:30'"));
  EXPECT_THAT(placed_at(40), IsEmpty());
  EXPECT_THAT(placed_at(200), ElementsAre(3));
  EXPECT_THAT(placed_at(80), ElementsAre(1));
  EXPECT_THAT(placed_at(120), ElementsAre(2));
  EXPECT_THAT(placed_at(160), ElementsAre(2));
  EXPECT_THAT(placed_at(1160), ElementsAre(3));
  EXPECT_THAT(placed_at(1200), IsEmpty());
}

TEST_F(Objects, ApplyAtOnceWhenTheirTimeNamesNoPicture) {
  send(frame(object(1), "23Z"));
  EXPECT_THAT(placed_at(20'000), ElementsAre(1));
  send(frame(object(2), "59.000Z"));
  EXPECT_THAT(placed_at(20'040), ElementsAre(2));
  send(frame(object(3), "01.000Z"));
  EXPECT_THAT(placed_at(20'080), ElementsAre(3));
  EXPECT_THAT(placed_at(21'080), IsEmpty());
}

TEST_F(Objects, BeyondTheLimitAreLeftOutWithAMessage) {
  std::string many;
  for (unsigned id = 0; id < 300; ++id) many += object(id, box(0, 0, 1, 1));
  EXPECT_EQ(after(frame(many)).objects().size(), 256);
  EXPECT_THAT(problem(), HasSubstr("256 objects"));
}

TEST_F(Objects, AMotorcycleIsABikeThoughItIsAlsoCalledAVehicle) {
  EXPECT_EQ(only(xml::object_class("Motorcycle")).class_name, "bike");
  const std::string details = tag("VehicleInfo", tag("Type", "Motorcycle"));
  EXPECT_EQ(only(xml::object_class("Vehicle") + details).class_name, "bike");
  EXPECT_EQ(only(xml::object_class("Human") + details).class_name, "person");
}

std::string plate(const std::string& text) {
  return tag("LicensePlateInfo", tag("PlateNumber", text) + tag("CountryCode", "XX"));
}

TEST_F(Objects, AnEmptyPlaceholderIsNoObject) {
  const Record record = after(
      frame(object(0, plate("")) + object(1, "") + object(2, box(1, 1, 1, 1) + plate("Unknown"))));
  EXPECT_THAT(ids(record), IsEmpty());
  EXPECT_FALSE(record.has(fields::plates) || record.has(fields::classes));
}

TEST_F(Objects, GiveTheirPlatesWhileTheyLast) {
  const Record record = after(frame(object(1, xml::object_class("Car") + plate("AB 12 CD")) +
                                    object(2, plate("&lt;Ö-1&gt;"))));
  EXPECT_THAT(texts_in(record, fields::plates), ElementsAre("<Ö-1>", "AB 12 CD"));
  EXPECT_THAT(texts_in(record, fields::classes), ElementsAre("plate", "vehicle"));
  EXPECT_TRUE(at(1000).none().contains(fields::plates));
}

TEST_F(Objects, ARemovedObjectMarksAnEmptyPlace) {
  const std::string person = box(0, 0, 1, 1) + xml::object_class("Human");
  const Record record = after(frame(object(1, person, "<tt:Removed/>") + object(2)));
  EXPECT_THAT(ids(record), ElementsAre(2));
  EXPECT_FALSE(record.has(fields::classes));
}

TEST_F(Objects, AnIdleObjectStaysUntilItIsListedAgainOrDeleted) {
  const std::string car = box(0, 0, 1, 1) + xml::object_class("Car");
  const std::string idle = "<tt:Idle/>";
  send(frame(object(1, car, idle) + object(2, car, idle) + object(3, car, idle) + object(4)));
  EXPECT_THAT(ids(at(0)), ElementsAre(1, 2, 3, 4));
  send(frame(""));
  EXPECT_THAT(ids(at(40)), ElementsAre(1, 2, 3));
  EXPECT_THAT(texts_in(at(60'000), fields::classes), ElementsAre("vehicle"));
  send(frame(object(1, car) + tag("ObjectTree", "<tt:Delete ObjectId='2'/>")));
  EXPECT_THAT(ids(at(60'040)), ElementsAre(1, 3));
  send(frame(tag("ObjectTree", "<tt:Delete ObjectId='3'/>"), "00.000Z", "another module"));
  EXPECT_THAT(ids(at(62'000)), ElementsAre(3));
  EXPECT_EQ(track.next_change(), 3600 * us_per_second);
  EXPECT_THAT(ids(at(3'600'000)), IsEmpty());
}

TEST_F(Objects, AnObjectThatIsOnlySaidToBeIdleKeepsItsAppearance) {
  const Object moving = only(box(0, 0, 1, 1) + xml::object_class("Human"));
  send(frame(object(7, "", "<tt:Idle/>")));
  at(40);
  const Record later = at(5000);
  ASSERT_EQ(later.objects().size(), 1U);
  EXPECT_EQ(later.objects()[0], moving);
}

TEST_F(Objects, AFrameOfMotionCellsLeavesThemAlone) {
  send(frame(object(1)));
  send(frame(tag("Extension", "<tt:MotionInCells Columns='8' Rows='1' Cells='AP8='/>")));
  EXPECT_THAT(ids(at(0)), ElementsAre(1));
}

TEST_F(Objects, AFrameMayHoldThePtzPosition) {
  const Record record =
      after(frame(tag("PTZStatus", tag("Position", "<tt:PanTilt x='0.5' y='0'/>")) + object(1)));
  EXPECT_EQ(record.get(fields::pan), 5000);
  EXPECT_THAT(ids(record), ElementsAre(1));
}

TEST_F(Objects, TheTransformationForThePicturesShapeIsAppliedLast) {
  const auto crop = [](const std::string& ratio, const char* scale) {
    return tag("AspectRatioTransformation", tag("Scale", "", scale), "ratio='" + ratio + "'");
  };
  send(frame(transformation("x='-1' y='1'", "x='0.002' y='-0.002'") +
             object(1, box(250, 350, 750, 650)) + crop("1.77777778", "x='1' y='1.33333333'") +
             crop("1", "x='1.6' y='1'")));
  const auto box_at = [&](double aspect_ratio) {
    Record record;
    track.describe({.aspect_ratio = aspect_ratio}, record);
    return record.objects().front().box;
  };
  EXPECT_EQ(box_at(4.0 / 3), (Box{2500, 3500, 5000, 3000}));
  EXPECT_EQ(box_at(0), (Box{2500, 3500, 5000, 3000}));
  EXPECT_EQ(box_at(1920.0 / 1088), (Box{2500, 3000, 5000, 4000}));
  EXPECT_EQ(box_at(1), (Box{1000, 3500, 8000, 3000}));
}

}  // namespace
}  // namespace cammeta
