// SPDX-License-Identifier: LGPL-2.1-or-later
// The alarm that the application raises with `external`.

#include "meta/meta.h"
#include "tests/gst/elements/gate/rig.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

void set_external(Rig& rig, const char* name) {
  g_object_set(rig.element(), "external", name, nullptr);
}

// The rules of the frame with that number, "none" if it ends them all, or "" if it says nothing.
std::string rules_on(Rig& rig, int number) {
  Record record;
  for (const BufferPtr& frame : rig.buffers()) {
    if (frame->offset == static_cast<guint64>(number)) read_meta(frame.get(), record);
  }
  if (!record.has(fields::rules)) return record.speaks_of(fields::rules) ? "none" : "";
  std::string joined;
  for (const std::string_view rule : record.texts(fields::rules)) {
    joined.append(joined.empty() ? "" : " ").append(rule);
  }
  return joined;
}

TEST(GateExternal, OpensTheGateWithItsRollsWhateverTheTrigger) {
  for (const char* fields : {"motion=true,tamper=false", ""}) {
    Rig rig("trigger=tamper");
    const Script script = [&](int) { return fields; };
    rig.feed(0, 44, script);
    set_external(rig, "door");
    rig.feed(45, 54, script);
    set_external(rig, "");
    rig.feed(55, 89, script);
    EXPECT_THAT(rig.states(), ElementsAre("open 30 external-door", "close 65 external-door"));
    EXPECT_EQ(rules_on(rig, 44), "");
    EXPECT_EQ(rules_on(rig, 45), "External/door");
    EXPECT_EQ(rules_on(rig, 54), "External/door");
    EXPECT_EQ(rules_on(rig, 55), "none");
    EXPECT_EQ(rules_on(rig, 56), "");
  }
}

TEST(GateExternal, PulsesBetweenTwoFramesAreRecorded) {
  Rig rig;
  rig.feed(0, 44, motion_in({}));
  for (const char* name : {"door", "", "bell", static_cast<const char*>(nullptr)})
    set_external(rig, name);
  rig.feed(45, 89, motion_in({{45, 45}}));
  EXPECT_EQ(rig.states().at(0), "open 30 motion+external-door+external-bell");
  EXPECT_EQ(rig.clips(), (Spans{{30, 55}}));
  EXPECT_EQ(rules_on(rig, 45), "External/door External/bell");
  EXPECT_EQ(rules_on(rig, 46), "none");
}

TEST(GateExternal, KeepsTheCamerasOwnRulesAndItsTime) {
  Rig rig("trigger=motion");
  const Script script = [](int n) {
    return std::string("motion=false,unix-us=(gint64)1700000000000000") +
           (n % gop == 0 ? ",rules=(string)<Fence>" : "");
  };
  rig.feed(0, 2, script);
  set_external(rig, "door");
  rig.feed(3, 4, script);
  set_external(rig, "");
  rig.feed(5, 5, script);
  EXPECT_EQ(rules_on(rig, 3), "Fence External/door");
  EXPECT_EQ(rules_on(rig, 5), "Fence");
  EXPECT_EQ(reference_time_us(rig.buffers().at(3).get()), 1'700'000'000'000'000);
}

TEST(GateExternal, DoesNotTouchTheFrameOfAnotherBranch) {
  Rig rig("external=door");
  const BufferPtr shared = make_frame(0, "motion=false");
  rig.push(BufferPtr(gst_buffer_ref(shared.get())));
  EXPECT_EQ(rules_on(rig, 0), "External/door");
  EXPECT_FALSE(gst_structure_has_field(find_meta(shared.get()), "rules"));
}

TEST(GateExternal, APulseThatNoFrameFollowsGetsAWarningAndOpensNothingLater) {
  Rig rig;
  for (const char* name : {"early", ""}) set_external(rig, name);
  rig.feed(0, 9, motion_in({}));
  for (const char* name : {"before", ""}) set_external(rig, name);
  rig.send(offline_event());
  for (const char* name : {"during", ""}) set_external(rig, name);
  rig.feed(100, 109, motion_in({}));
  EXPECT_THAT(rig.clips(), IsEmpty());
  EXPECT_THAT(rig.warnings(), ElementsAre(HasSubstr("external-early"), HasSubstr("external-before"),
                                          HasSubstr("external-during")));
}

TEST(GateExternal, StaysOnThroughAnOutage) {
  Rig rig("external=button");
  rig.feed(0, 9, motion_in({}));
  rig.send(offline_event());
  rig.feed(100, 109, motion_in({}));
  EXPECT_EQ(rig.clips(), (Spans{{0, 9}, {100, 109}}));
  EXPECT_THAT(rig.warnings(), IsEmpty());
}

}  // namespace
}  // namespace cammeta
