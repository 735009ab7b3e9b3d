// SPDX-License-Identifier: LGPL-2.1-or-later
// What cammetaoverlay draws, and where.

#include <gmock/gmock.h>

#include "tests/gst/elements/overlay/frames.h"

namespace cammeta {
namespace {

const std::string view = "view-x=0,view-y=0,view-width=320,view-height=240,";
const std::string calm_window = "windows=<[w,id=1,alert=false,x=40,y=60,width=160,height=120]>";
const std::string alert_window = "windows=<[w,id=1,alert=true,x=40,y=60,width=160,height=120]>";
const std::string everything = alert_window +
                               ",text=Yard,local-time=(string)2020-01-02T03:04:05.678,tamper=true,"
                               "inputs=5,outputs=1,pan=3,tilt=-4,zoom=5";

Picture draw(const std::string& fields, const std::string& properties = "",
             const VideoFormat& format = {320, 240}) {
  Harness overlay("cammetaoverlay " + properties, format.caps());
  return {format, overlay.pass(format.frame(fields)).get()};
}

TEST(OverlayDrawing, OutlineIsWhereTheCameraPutItAtAnySize) {
  EXPECT_EQ(draw(view + calm_window).drawn(), (Rect{40, 60, 160, 120}));
  const Picture large = draw(view + calm_window, "", {1920, 1080});
  EXPECT_EQ(large.drawn(), (Rect{240, 270, 960, 540}));
  EXPECT_EQ(large.at(720, 540), grey);
  for (const auto& [x, y] : {std::pair{240, 540}, {1199, 540}, {720, 270}, {720, 809}}) {
    EXPECT_EQ(large.at(x, y), calm_blue);
  }
}

TEST(OverlayDrawing, AlertsDifferInColourAndThickness) {
  EXPECT_EQ(draw(alert_window).at(42, 120), alert_orange);
  EXPECT_EQ(draw(calm_window).at(41, 120), calm_blue);
  EXPECT_NE(draw(calm_window).at(42, 120), calm_blue);
}

TEST(OverlayDrawing, ACropCutsTheWindowAndAddsNoEdge) {
  const Picture picture =
      draw("view-x=100,view-y=40,view-width=160,view-height=120," + calm_window, "show-labels=0");
  EXPECT_EQ(picture.drawn(), (Rect{0, 40, 200, 200}));
  EXPECT_EQ(picture.at(199, 239), calm_blue);
  EXPECT_EQ(picture.at(0, 120), grey);
  EXPECT_EQ(picture.at(100, 239), grey);
}

TEST(OverlayDrawing, PolygonsArePolygons) {
  const Picture picture =
      draw("windows=<[w,id=1,alert=true,points=<160,20,260,120,160,220,60,120>]>", "show-labels=0");
  for (int step = 0; step < 100; ++step) {
    EXPECT_EQ(picture.at(160 + step, 20 + step), alert_orange) << step;
    EXPECT_EQ(picture.at(60 + step, 120 + step), alert_orange) << step;
  }
  EXPECT_EQ(picture.at(61, 21), grey);
  EXPECT_EQ(picture.at(160, 120), grey);
}

TEST(OverlayDrawing, PropertiesSupplyShapesById) {
  const std::string axis = "windows=<[w,id=0,alert=false],[w,id=1,alert=true]>";
  EXPECT_TRUE(draw(axis).is_blank());
  const Picture picture = draw(axis,
                               "view=<0,0,1000,1000> windows=\"<[w,id=1,x=500,y=500,width=250,"
                               "height=250],[w,id=7,x=0,y=0,width=99,height=99]>\"");
  EXPECT_EQ(picture.drawn(), (Rect{160, 120, 80, 60}));
  EXPECT_EQ(picture.at(160, 170), alert_orange);
}

TEST(OverlayDrawing, EachPartHasItsSwitch) {
  const std::pair<const char*, std::string> parts[] = {{"show-windows", calm_window},
                                                       {"show-clock", "unix-us=(gint64)1000000"},
                                                       {"show-text", "text=Yard"},
                                                       {"show-badges", "tamper=true"},
                                                       {"show-badges", "pan=1,tilt=2"}};
  for (const auto& [property, fields] : parts) {
    EXPECT_FALSE(draw(fields).is_blank()) << fields;
    EXPECT_TRUE(draw(fields, property + std::string("=false")).is_blank()) << fields;
  }
  EXPECT_EQ(draw(calm_window, "show-labels=false").at(46, 66), grey);
  EXPECT_NE(draw(calm_window).at(46, 66), grey);
}

TEST(OverlayDrawing, EveryStateLooksDifferent) {
  std::vector<Picture> seen{draw("vendor=x")};
  for (const char* fields : {"inputs=1",
                             "inputs=2",
                             "outputs=1",
                             "tamper=true",
                             "pir=true",
                             "video-loss=true",
                             "audio-alarm=true",
                             "temperature-alarm=true",
                             "motion=true",
                             "alarm=true",
                             "pan=1",
                             "pan=1,ptz-moving=true",
                             "pan=1,pan-degrees=0.5",
                             "ptz-moving=true",
                             "unix-us=(gint64)1000",
                             "unix-us=(gint64)2000",
                             "unix-us=(gint64)1001000",
                             "local-time=(string)1970-01-01T00:00:00.001",
                             "windows=<[w,id=1,width=99,height=99]>",
                             "windows=<[w,id=2,width=99,height=99]>",
                             "windows=<[w,id=2,level=5,width=99,height=99]>"}) {
    Picture picture = draw(fields);
    EXPECT_EQ(std::ranges::count(seen, picture), 0) << fields;
    seen.push_back(std::move(picture));
  }
}

TEST(OverlayDrawing, WhatIsOffOrUnknownHasNoBadge) {
  EXPECT_TRUE(draw("tamper=false,motion=false,outputs=0,inputs=2,inputs-known=1").is_blank());
}

TEST(OverlayDrawing, TextIsNeverMarkup) {
  EXPECT_GT(draw("text=\"<b>x</b>\"").drawn().width, 2 * draw("text=x").drawn().width);
  EXPECT_FALSE(draw("text=\"<span &\"").is_blank());
}

TEST(OverlayDrawing, LongTextKeepsToOneLineBesideTheClock) {
  const std::string clock = "unix-us=(gint64)0";
  const Picture alone = draw(clock);
  const Picture both = draw(clock + ",text=\"a\\012" + std::string(4000, 'W') + '"');
  EXPECT_EQ(both.drawn().height, alone.drawn().height);
  EXPECT_GT(both.drawn().width, 300U);
  for (int x = 0; x < static_cast<int>(alone.drawn().width); ++x) {
    EXPECT_EQ(both.at(x, 12), alone.at(x, 12));
  }
}

TEST(OverlayDrawing, SurvivesAnyValuesAtAnySize) {
  const std::string hostile[] = {
      everything, "view-x=0,view-y=0,view-width=0,view-height=0," + alert_window,
      "view-x=1,view-y=1,view-width=1,view-height=1,"
      "windows=<[w,id=1,points=<0,0,65535,65535,0,65535>],[w,id=2,points=<1,1>],"
      "[w,id=3,width=(uint)4294967295,height=(uint)4294967295],[w,id=4,width=0,height=0]>",
      "windows=7,text=5,inputs=(uint)4294967295,outputs=(uint)4294967295,pan-degrees=1e300"};
  for (const VideoFormat& format : {VideoFormat(1, 1, "I420"), VideoFormat(33, 17, "NV12"),
                                    VideoFormat(7, 301, "YUY2"), VideoFormat(641, 17, "I420")}) {
    Harness overlay("cammetaoverlay", format.caps());
    for (const std::string& fields : hostile) {
      EXPECT_EQ(gst_buffer_get_size(overlay.pass(format.frame(fields)).get()), format.info().size);
    }
  }
}

class OverlayFormat : public testing::TestWithParam<const char*> {};

TEST_P(OverlayFormat, LooksAsItDoesInRgb) {
  const Picture expected = draw(everything, "", {723, 721});
  const Picture picture = draw(everything, "", {723, 721, GetParam()});
  // On an opaque plate, on a translucent one, and on nothing.
  for (const auto& [x, y] : {std::pair{46, 66}, {13, 24}, {120, 140}, {722, 720}}) {
    EXPECT_TRUE(picture.at(x, y).is_near(expected.at(x, y), 24))
        << x << ',' << y << ": " << picture.at(x, y) << " for " << expected.at(x, y);
  }
}

TEST_P(OverlayFormat, ASharedFrameComesOutTheSame) {
  for (const VideoFormat& format :
       {VideoFormat(64, 48, GetParam()), VideoFormat(66, 49, GetParam())}) {
    Harness overlay("cammetaoverlay", format.caps());
    const BufferPtr shared = format.frame(everything);
    EXPECT_TRUE(Picture(format, overlay.pass(BufferPtr(gst_buffer_ref(shared.get()))).get()) ==
                Picture(format, overlay.pass(format.frame(everything)).get()));
  }
}

INSTANTIATE_TEST_SUITE_P(All, OverlayFormat,
                         testing::Values("I420", "YV12", "NV12", "NV21", "Y42B", "Y444", "YUY2",
                                         "UYVY", "AYUV", "BGRx", "xRGB", "RGBA", "BGR", "GBR",
                                         "I420_10LE", "P010_10LE", "Y444_12LE", "I420_10BE",
                                         "RGB16"));

// Objects.

constexpr Rgb people_green{0x4A, 0xDE, 0x9B};
constexpr Rgb traffic_violet{0xE5, 0x9B, 0xFF};

std::string object(const std::string& fields) {
  return "objects=<[o,id=1,x=0.25,y=0.5,width=0.5,height=0.25" + fields + "]>";
}

// So many people, side by side in rows of ten.
std::string crowd(int count, bool backwards = false) {
  std::string text;
  for (int n = 0; n < count; ++n) {
    const int i = backwards ? count - 1 - n : n;
    text += std::string(n == 0 ? "" : ",") +
            "[o,class=person,confidence=0.5,width=0.08,height=0.1,id=" + std::to_string(i) +
            ",x=0." + std::to_string(i % 10) + "1,y=0." + std::to_string(15 + i / 10 * 16) + ']';
  }
  return "objects=<" + text + '>';
}

TEST(OverlayObjects, TheBoxIsWhereTheCameraPutItWhateverTheView) {
  EXPECT_EQ(draw(object("")).drawn(), (Rect{80, 120, 160, 60}));
  EXPECT_EQ(draw(object(""), "view=<9,9,99,99>", {1280, 720}).drawn(), (Rect{320, 360, 640, 180}));
}

TEST(OverlayObjects, DifferFromWindowsInColourAndShape) {
  const Picture person = draw(object(",class=person"), "show-labels=false");
  EXPECT_EQ(person.at(80, 150), people_green);
  EXPECT_NE(person.at(81, 150), people_green);
  EXPECT_EQ(person.at(81, 125), people_green);
  EXPECT_EQ(person.at(160, 150), grey);
  EXPECT_EQ(draw(object(",class=vehicle")).at(80, 150), traffic_violet);
}

TEST(OverlayObjects, TheLabelShowsClassAndConfidence) {
  std::vector<Picture> seen;
  for (const char* fields : {"", ",class=person", ",class=face", ",class=face,confidence=0.5",
                             ",class=face,confidence=0.51"}) {
    Picture picture = draw(object(fields));
    EXPECT_EQ(std::ranges::count(seen, picture), 0) << fields;
    seen.push_back(std::move(picture));
  }
  EXPECT_LT(seen.back().drawn().y, 120U);
  const std::string far_away = "objects=<[o,id=1,class=person,x=0.5,y=0.5,width=0.01,height=0.02]>";
  EXPECT_GT(draw(far_away).drawn().width, 30U);
}

TEST(OverlayObjects, HaveTheirOwnSwitch) {
  const std::string person = object(",class=person") + ",classes=<person>";
  EXPECT_TRUE(draw(person, "show-objects=false").is_blank());
  EXPECT_TRUE(draw(person, "show-windows=false") == draw(person));
  EXPECT_EQ(draw(person, "show-labels=false").drawn(), (Rect{80, 120, 160, 60}));
}

TEST(OverlayObjects, AClassWithNoBoxGetsABadge) {
  EXPECT_GT(draw("classes=<person>").drawn().y, 200U);
  EXPECT_TRUE(draw("objects=<[o,id=1]>").is_blank());
}

TEST(OverlayObjects, LeaveWithTheFirstRecordThatHasNone) {
  const VideoFormat format(320, 240);
  Harness overlay("cammetaoverlay", format.caps());
  overlay.pass(format.frame(object(",class=person")));
  EXPECT_TRUE(Picture(format, overlay.pass(format.frame("vendor=onvif", 1)).get()).is_blank());
}

TEST(OverlayObjects, AMovedObjectLooksAsIfItHadAlwaysBeenThere) {
  const VideoFormat format(320, 240, "I420");
  const std::string moved = "objects=<[o,id=1,class=bike,x=0.303,y=0.304,width=0.5,height=0.25]>";
  Harness overlay("cammetaoverlay", format.caps());
  overlay.pass(format.frame(object(",class=bike")));
  EXPECT_TRUE(Picture(format, overlay.pass(format.frame(moved)).get()) == draw(moved, "", format));
}

TEST(OverlayObjects, ACrowdKeepsEveryBoxAndMostOfThePicture) {
  const Picture picture = draw(crowd(50));
  int covered = 0;
  for (int y = 0; y < 240; ++y) {
    for (int x = 0; x < 320; ++x) covered += picture.at(x, y) == grey ? 0 : 1;
  }
  EXPECT_LT(covered, 320 * 240 * 2 / 5);
  // The last one has no label, and still has its box.
  EXPECT_EQ(picture.at(291, 202), people_green);
  EXPECT_TRUE(draw(crowd(50, true)) == picture);
}

TEST(OverlayObjects, SurviveAnyValuesAtAnySize) {
  const std::string odd =
      "objects=<[o,id=1,x=1.0,y=1.0,width=1.0,height=1.0],[o,id=1,class=\"<b>&\",x=0.9999,y=0.9999,"
      "width=1.0,height=1.0],[o,id=2,class=person,x=0.0,y=0.0,width=0.0,height=0.0],[o,id=3,x=0.0,"
      "y=0.0,width=1.0,height=1.0,class=" +
      std::string(60, 'w') + "]>";
  for (const VideoFormat& format :
       {VideoFormat(1, 1, "I420"), VideoFormat(201, 145, "NV12"), VideoFormat(7, 301, "YUY2")}) {
    EXPECT_FALSE(draw(odd, "", format).is_blank());
  }
}

// A wall of cameras: names, corners, fonts and small tiles.

const std::string local_clock = "local-time=(string)2020-01-02T03:04:05.000";
const std::string one_window =
    "windows=<[w,id=1,alert=true,level=5,x=20,y=40,width=120,height=70]>";

// "top-left" if all that is drawn touches that corner of a 320x240 picture.
std::string corner_of(const Picture& picture) {
  const Rect box = picture.drawn();
  return std::string(box.y < 8                  ? "top"
                     : box.y + box.height > 232 ? "bottom"
                                                : "middle") +
         (box.x < 8                 ? "-left"
          : box.x + box.width > 312 ? "-right"
                                    : "-middle");
}

TEST(OverlayWall, TheCameraIdStandsInForMissingText) {
  EXPECT_TRUE(draw("camera-id=yard") == draw("text=yard"));
  EXPECT_TRUE(draw("camera-id=yard,text=\"  \"") == draw("text=yard"));
  EXPECT_TRUE(draw("camera-id=yard,text=Gate") == draw("text=Gate"));
  EXPECT_TRUE(draw("camera-id=yard", "show-text=false").is_blank());
}

TEST(OverlayWall, TheCameraIdCanAlwaysBeShown) {
  const std::string both = "camera-id=yard,text=Gate";
  EXPECT_TRUE(draw(both, "show-camera-id=true") == draw("text=\"yard · Gate\""));
  EXPECT_TRUE(draw(both, "show-camera-id=true show-text=false") == draw("text=yard"));
}

TEST(OverlayWall, ANameReplacesTheWindowsIdAndKeepsItsShape) {
  const Picture named = draw(one_window, "windows=\"<[w,id=1,name=Gate]>\"");
  EXPECT_FALSE(named == draw(one_window));
  EXPECT_EQ(named.drawn(), draw(one_window).drawn());
  EXPECT_TRUE(draw(one_window, "windows=\"<[w,id=1,name=1]>\"") == draw(one_window));
  EXPECT_TRUE(draw(one_window, "windows=\"<[w,id=2,name=Gate]>\"") == draw(one_window));
}

TEST(OverlayWall, TheClockAndTheTextGoInAnyCorner) {
  for (const std::string corner : {"top-left", "top-right", "bottom-left", "bottom-right"}) {
    EXPECT_EQ(corner_of(draw(local_clock, "clock-corner=" + corner)), corner);
    EXPECT_EQ(corner_of(draw("text=Yard", "text-corner=" + corner)), corner);
  }
}

TEST(OverlayWall, LabelsInOneCornerAreStacked) {
  const std::uint32_t row = draw(local_clock).drawn().height;
  const Rect all = draw(local_clock + ",text=Yard,tamper=true",
                        "clock-corner=bottom-left text-corner=bottom-left")
                       .drawn();
  EXPECT_GE(all.height, 3 * row);
  EXPECT_LT(all.height, 4 * row);
}

TEST(OverlayWall, TheFontCanBeSetAlsoWhilePlaying) {
  const Picture normal = draw("text=illicit");
  EXPECT_GT(draw("text=illicit", "font-desc=Monospace").drawn().width, normal.drawn().width);
  EXPECT_EQ(draw("text=illicit", "font-desc=Monospace").drawn().height, normal.drawn().height);
  const Picture large = draw("text=illicit", "font-desc=\"Sans 20px\"");
  EXPECT_EQ(large.drawn().height, 30U);
  EXPECT_TRUE(draw("text=illicit", "font-desc=\"Sans 15\"") == large);
  EXPECT_THAT(draw("text=illicit", "font-desc=\"Sans 9000\"").drawn().height,
              testing::AllOf(testing::Gt(30U), testing::Lt(60U)));

  const VideoFormat format(320, 240);
  Harness overlay("cammetaoverlay", format.caps());
  overlay.pass(format.frame("text=illicit"));
  g_object_set(overlay.element(), "font-desc", "Sans 20px", nullptr);
  EXPECT_TRUE(Picture(format, overlay.pass(format.frame("text=illicit")).get()) == large);
}

TEST(OverlayWall, AClockThatCountsWholeSecondsShowsNoFraction) {
  const Picture whole = draw(local_clock + ",whole-seconds=true");
  EXPECT_LT(whole.drawn().width + 15, draw(local_clock).drawn().width);
  // A held record has its clock advanced into the second.
  EXPECT_TRUE(draw("local-time=(string)2020-01-02T03:04:05.400,whole-seconds=true") == whole);
}

TEST(OverlayWall, LabelsGiveWayOnSmallPictures) {
  const VideoFormat small(160, 120);
  EXPECT_TRUE(draw(one_window + ",pan=1", "", small) ==
              draw(one_window, "show-labels=false", small));
  EXPECT_TRUE(draw(local_clock, "", small) ==
              draw("local-time=(string)1999-09-09T03:04:05.000", "", small));
  EXPECT_FALSE(draw(local_clock + ",text=Yard", "", small) == draw(local_clock, "", small));
  EXPECT_FALSE(draw("tamper=true", "", small).is_blank());

  const VideoFormat tiny(64, 48);
  EXPECT_TRUE(draw(local_clock + ",text=Yard,tamper=true", "", tiny).is_blank());
  EXPECT_FALSE(draw(one_window, "", tiny).is_blank());
}

}  // namespace
}  // namespace cammeta
