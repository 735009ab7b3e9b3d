// SPDX-License-Identifier: LGPL-2.1-or-later
// What the gate makes of a camera's state: alarms that vanish, objects, rules, and going offline.

#include "tests/gst/elements/gate/rig.h"
#include "tests/support/frames.h"

namespace cammeta {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

// An APP2 segment with one Data Packet. Its one window is calm, in alert, and then switched off.
ByteVector vivotek_segment(int frame) {
  const ByteVector windows = frame < 10   ? hex("02 8006419064190000")
                             : frame < 20 ? hex("02 ed06419064190000")
                                          : hex("01 00000000");
  const ByteVector packet = be32(0) + ascii("jpeg") + hex("09 00 36 f3 40") +
                            be32(1'600'000'000 + frame / 10) + be16(frame % 10 * 100) + windows;
  return segment(
      0xE2, ascii("FM_PG Mode") + ByteVector{1, static_cast<std::uint8_t>(packet.size())} + packet);
}

// An APP0 segment whose trigger is the timer (21), then motion (81), and then the timer again.
ByteVector canon_segment(int frame) {
  return segment(0xE0, ascii("VB") + hex(frame >= 10 && frame < 20 ? "81" : "21") +
                           hex("01 4a38 4268 0bb8 0000") + be32(1'600'000'000 + frame / 10) +
                           hex("021c 0000 00000000 00000000 02 00 0000 0000") +
                           be16(frame % 10 * 100) + ByteVector(24, 0));
}

// Plays forty pictures through `elements` and a gate that never times out.
Spans clips_behind(const std::string& elements, ByteVector (*segment_of)(int), bool is_stored) {
  Harness before(elements, "image/jpeg");
  Harness playback("cammetaparse", "image/jpeg");
  Rig gate("pre-roll=0 post-roll=0 timeout=0", "image/jpeg");
  for (int n = 0; n < 40; ++n) {
    BufferPtr frame = before.pass(make_frame(n, "", jpeg_frame(segment_of(n))));
    if (is_stored) {
      // A recording keeps only the bytes, and here the camera's own are wiped out of them too.
      ByteVector bytes = bytes_of(frame.get());
      const auto cameras = std::ranges::search(bytes, segment_of(n));
      bytes.erase(cameras.begin(), cameras.end());
      frame = playback.pass(make_frame(n, "", bytes));
    }
    gate.push(std::move(frame));
  }
  return gate.clips();
}

TEST(GateState, ClosesWhenTheAlarmVanishesLiveAndFromARecording) {
  for (const auto segment_of : {vivotek_segment, canon_segment}) {
    SCOPED_TRACE(segment_of == vivotek_segment ? "Vivotek" : "Canon");
    EXPECT_EQ(clips_behind("cammetaparse", segment_of, false), (Spans{{10, 19}}));
    EXPECT_EQ(clips_behind("cammetaparse ! cammetainsert", segment_of, true), (Spans{{10, 19}}));
  }
}

TEST(GateState, ClassesObjectsAndRulesAreTriggers) {
  const std::string box =
      R"(objects=(structure)<"o,id=(uint)1,x=0.1,y=0.1,width=0.2,height=0.2;">)";
  const std::string rule = R"(rules=(string)<"RuleEngine/FieldDetector/ObjectsInside/Back yard">)";
  const struct {
    std::string trigger, fields, cause;
  } cases[] = {
      {"person", "classes=(string)<vehicle,person>", "person"},
      {"person", "classes=(string)<vehicle>", ""},
      {"face+vehicle+bike", "classes=(string)<bike,vehicle>", "vehicle+bike"},
      {"plate+animal", "classes=(string)<animal,plate>", "plate+animal"},
      {"objects", "classes=(string)<forklift>", "objects"},
      {"objects", box, "objects"},
      {"person", box, ""},
      {"any", "classes=(string)<person>", "objects"},
      {"auto", "classes=(string)<person>", "person"},
      {"auto", "classes=(string)<vehicle>", ""},
      {"auto", rule, "rules"},
      {"rule-FieldDetector", rule, "rule-FieldDetector"},
      {"rule-Back_yard", rule, "rule-Back_yard"},
      {"rule-Field", rule, ""},
  };
  for (const auto& test : cases) {
    SCOPED_TRACE(test.trigger + " on " + test.fields);
    Rig rig("trigger=" + test.trigger);
    rig.feed(0, 0, [&](int) { return test.fields; });
    EXPECT_EQ(rig.states(), test.cause.empty() ? std::vector<std::string>{}
                                               : std::vector{"open 0 " + test.cause});
  }
}

TEST(GateState, APersonsClipEndsWhenTheSceneIsEmptyAndAnEmptySceneIsNoSilence) {
  Rig rig("trigger=person" + seconds("timeout", 2));
  rig.feed(0, 99, [](int n) {
    return n >= 45 && n < 55 ? "classes=(string)<person>" : "cleared=(string)<classes>";
  });
  EXPECT_EQ(rig.clips(), (Spans{{30, 64}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

TEST(GateState, GoingOfflineEndsTheAlarmAndTheClipAtOnce) {
  Rig rig("on-silence=open" + seconds("timeout", 2));
  rig.feed(0, 14, motion_in({{12, 14}}));
  rig.send(offline_event());
  EXPECT_THAT(rig.states(), ElementsAre("open 0 motion", "close 15 motion"));
  EXPECT_THAT(rig.log(), Contains("cammeta-clip-end"));
  EXPECT_EQ(rig.log().back(), "cammeta-offline");

  for (int n = 15; n < 100; ++n) rig.send(gst_event_new_gap(n * frame_time, frame_time));
  rig.feed(100, 109, [](int) { return ""; });
  EXPECT_EQ(rig.clips(), (Spans{{0, 14}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
  rig.feed(110, 112, motion_in({{112, 112}}));
  EXPECT_EQ(rig.clips(), (Spans{{0, 14}, {100, 112}}));
}

}  // namespace
}  // namespace cammeta
