// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gmock/gmock.h>

#include "config.h"
#include "tests/gst/elements/overlay/frames.h"
#include "tests/support/pipeline.h"

#if HAVE_ANALYTICS
#include <gst/analytics/analytics.h>
#endif

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

const std::string two_windows =
    "view-x=0,view-y=0,view-width=320,view-height=240,"
    "windows=<[w,id=1,alert=false,level=3,x=10,y=20,width=30,height=40],"
    "[w,id=2,alert=true,level=75,points=<160,120,320,120,200,240>]>";

std::vector<GstVideoRegionOfInterestMeta*> regions_of(GstBuffer* buffer) {
  std::vector<GstVideoRegionOfInterestMeta*> regions;
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(
             buffer, &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    regions.push_back(reinterpret_cast<GstVideoRegionOfInterestMeta*>(meta));
  }
  return regions;
}

std::vector<Rect> rects_of(GstBuffer* buffer) {
  std::vector<Rect> rects;
  for (const auto* region : regions_of(buffer)) {
    rects.push_back({region->x, region->y, region->w, region->h});
  }
  return rects;
}

BufferPtr convert(const std::string& fields, const std::string& properties = "") {
  const VideoFormat format(640, 360, "GRAY8");
  return Harness("cammetaconvert " + properties, format.caps()).pass(format.frame(fields));
}

TEST(Convert, GivesWindowsInPicturePixels) {
  EXPECT_THAT(rects_of(convert(two_windows).get()),
              UnorderedElementsAre(Rect{20, 30, 60, 60}, Rect{320, 180, 320, 180}));
}

TEST(Convert, GivesOnlyAlertsWithTheirIdAndLevel) {
  const BufferPtr out = convert(two_windows, "alerts-only=true");
  const auto regions = regions_of(out.get());
  ASSERT_EQ(regions.size(), 1U);
  EXPECT_EQ(regions[0]->id, 2);
  EXPECT_STREQ(g_quark_to_string(regions[0]->roi_type), "motion");
  const StringPtr parameter(
      gst_structure_to_string(gst_video_region_of_interest_meta_get_param(regions[0], "cammeta")));
  EXPECT_STREQ(parameter.get(), "cammeta, id=(uint)2, alert=(boolean)true, level=(uint)75;");
}

TEST(Convert, ClipsToTheView) {
  EXPECT_THAT(rects_of(convert(two_windows, "view=<80,60,160,120>").get()),
              ElementsAre(Rect{320, 180, 320, 180}));
  EXPECT_THAT(rects_of(convert("windows=<[w,id=1,x=600,y=1,width=(uint)4294967295,height=2],"
                               "[w,id=2,x=(uint)4294967295,width=9,height=9]>")
                           .get()),
              ElementsAre(Rect{600, 1, 40, 2}));
}

TEST(Convert, NeedsARecordAndAShape) {
  const std::string axis = "windows=<[w,id=0,alert=true]>";
  const std::string shapes = "windows=\"<[w,id=0,x=1,y=2,width=3,height=4]>\"";
  EXPECT_THAT(rects_of(convert("", shapes).get()), IsEmpty());
  EXPECT_THAT(rects_of(convert(axis).get()), IsEmpty());
  EXPECT_THAT(rects_of(convert(axis, shapes).get()), ElementsAre(Rect{1, 2, 3, 4}));
}

TEST(Convert, PropertiesReadBack) {
  const Harness harness("cammetaconvert", "video/x-raw");
  // GStreamer writes to the text while it parses nested structures, so no literal will do.
  const auto set_and_get = [&](const char* name, const std::string& text) {
    gst_util_set_object_arg(G_OBJECT(harness.element()), name, text.c_str());
    GValue value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(harness.element()), name, &value);
    const guint size = gst_value_array_get_size(&value);
    g_value_unset(&value);
    return size;
  };
  EXPECT_EQ(set_and_get("view", "<1,2,3,4>"), 4U);
  EXPECT_EQ(set_and_get("view", "<>"), 0U);
  EXPECT_EQ(set_and_get("windows", "<[w,id=0,width=3,height=4],[w,id=1,points=<0,0,1,1,0,1>]>"),
            2U);
  EXPECT_EQ(set_and_get("windows", "<\"w,id=0,width=3,height=4\">"), 1U);
  EXPECT_EQ(set_and_get("windows", "<>"), 0U);
}

TEST(Convert, SharesThePixelsAndConvertsOnce) {
  const VideoFormat format(320, 240);
  Harness harness("cammetaconvert", format.caps());
  const BufferPtr frame = format.frame(two_windows);
  const BufferPtr out = harness.pass(harness.pass(BufferPtr(gst_buffer_ref(frame.get()))));
  EXPECT_THAT(rects_of(frame.get()), IsEmpty());
  EXPECT_EQ(rects_of(out.get()).size(), 2U);
  EXPECT_EQ(gst_buffer_peek_memory(out.get(), 0), gst_buffer_peek_memory(frame.get(), 0));
  EXPECT_EQ(record_of(out.get()), record_of(frame.get()));
}

TEST(Convert, SaysOnceThatItNeedsASize) {
  Harness harness("cammetaconvert", "video/x-h264");
  for (int i = 0; i < 2; ++i) {
    EXPECT_THAT(rects_of(harness.pass(VideoFormat(8, 8).frame(two_windows)).get()), IsEmpty());
  }
  EXPECT_THAT(harness.messages().texts(GST_MESSAGE_WARNING),
              ElementsAre(testing::HasSubstr("no width and height")));
}

TEST(Convert, FollowsTheSimulatedCameraBehindAScaler) {
  Pipeline pipeline(
      "cammetatestsrc num-buffers=51 ! video/x-raw,width=320,height=240 ! videoscale ! "
      "video/x-raw,width=160,height=120 ! cammetaconvert alerts-only=true ! fakesink name=sink");
  const Tap& tap = pipeline.tap("sink");
  pipeline.run();
  EXPECT_THAT(rects_of(tap.buffers().at(0)), IsEmpty());
  EXPECT_THAT(rects_of(tap.buffers().at(50)), ElementsAre(Rect{56, 54, 48, 54}));
}

std::string parameter_of(GstVideoRegionOfInterestMeta* region) {
  return StringPtr(gst_structure_to_string(
                       gst_video_region_of_interest_meta_get_param(region, "cammeta")))
      .get();
}

const std::string one_person =
    "objects=<[o,id=7,class=person,confidence=0.75,x=0.25,y=0.5,width=0.5,height=0.25]>";

TEST(Convert, GivesObjectsWithTheirClassWhateverTheView) {
  const BufferPtr out = convert(one_person, "alerts-only=true view=<1,2,3,4>");
  ASSERT_THAT(rects_of(out.get()), ElementsAre(Rect{160, 180, 320, 90}));
  GstVideoRegionOfInterestMeta* region = regions_of(out.get())[0];
  EXPECT_EQ(region->id, 7);
  EXPECT_STREQ(g_quark_to_string(region->roi_type), "person");
  EXPECT_EQ(parameter_of(region),
            "cammeta, id=(uint)7, class=(string)person, confidence=(double)0.75;");
}

TEST(Convert, CutsAnObjectToThePictureAndNeedsItsBox) {
  const BufferPtr out =
      convert("objects=<[o,id=1,x=0.75,y=0.5,width=0.5,height=0.0],[o,id=2,class=face]>");
  ASSERT_THAT(rects_of(out.get()), ElementsAre(Rect{480, 180, 160, 1}));
  EXPECT_STREQ(g_quark_to_string(regions_of(out.get())[0]->roi_type), "object");
}

TEST(Convert, EndlessNewClassesDoNotBecomeEndlessQuarks) {
  const VideoFormat format(8, 8, "GRAY8");
  Harness harness("cammetaconvert", format.caps());
  const auto type_for = [&](const std::string& name) {
    const BufferPtr out = harness.pass(
        format.frame("objects=<[o,id=1,x=0.0,y=0.0,width=1.0,height=1.0,class=" + name + "]>"));
    return std::string(g_quark_to_string(regions_of(out.get()).at(0)->roi_type));
  };
  for (int i = 0; i < 300; ++i) type_for("kind" + std::to_string(i));
  EXPECT_EQ(type_for("kind0"), "kind0");
  EXPECT_EQ(type_for("kind299"), "object");
  EXPECT_EQ(type_for("animal"), "animal");
}

TEST(Convert, AWindowsNameReachesItsRegionAndReadsBack) {
  const VideoFormat format(640, 360, "GRAY8");
  Harness harness("cammetaconvert alerts-only=true windows=\"<[w,id=2,name=Gate]>\"",
                  format.caps());
  const BufferPtr out = harness.pass(format.frame(two_windows));
  EXPECT_THAT(parameter_of(regions_of(out.get()).at(0)), testing::HasSubstr("name=(string)Gate"));

  GValue value = G_VALUE_INIT;
  g_object_get_property(G_OBJECT(harness.element()), "windows", &value);
  const GstStructure* window = gst_value_get_structure(gst_value_array_get_value(&value, 0));
  EXPECT_STREQ(gst_structure_get_string(window, "name"), "Gate");
  g_value_unset(&value);
}

#if HAVE_ANALYTICS
TEST(Convert, AnAnalyticsObjectHasItsClassAndConfidence) {
  const BufferPtr out = convert(one_person);
  GstAnalyticsODMtd object;
  ASSERT_TRUE(gst_analytics_relation_meta_get_od_mtd(
      gst_buffer_get_analytics_relation_meta(out.get()), 0, &object));
  std::array<gint, 4> box{};
  gfloat confidence = 0;
  gst_analytics_od_mtd_get_location(&object, &box[0], &box[1], &box[2], &box[3], &confidence);
  EXPECT_THAT(box, ElementsAre(160, 180, 320, 90));
  EXPECT_FLOAT_EQ(confidence, 0.75F);
  EXPECT_STREQ(g_quark_to_string(gst_analytics_od_mtd_get_obj_type(&object)), "person");
}

TEST(Convert, AnAnalyticsObjectIsRelatedToItsTrack) {
  const BufferPtr out = convert("objects=<[o,id=41,x=0.1,y=0.1,width=0.5,height=0.5]>");
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(out.get());
  GstAnalyticsTrackingMtd track;
  ASSERT_TRUE(gst_analytics_relation_meta_get_direct_related(
      meta, 0, GST_ANALYTICS_REL_TYPE_RELATE_TO, gst_analytics_tracking_mtd_get_mtd_type(), nullptr,
      &track));
  guint64 id = 0;
  GstClockTime first_seen = 0;
  GstClockTime last_seen = 0;
  gboolean lost = TRUE;
  ASSERT_TRUE(gst_analytics_tracking_mtd_get_info(&track, &id, &first_seen, &last_seen, &lost));
  EXPECT_EQ(id, 41U);
  EXPECT_EQ(first_seen, last_seen);
  EXPECT_FALSE(lost);
}

TEST(Convert, GivesAnalyticsObjects) {
  EXPECT_FALSE(gst_buffer_get_analytics_relation_meta(convert("motion=false").get()));

  const BufferPtr out = convert(two_windows);
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(out.get());
  ASSERT_TRUE(meta);
  ASSERT_EQ(gst_analytics_relation_get_length(meta), 2U);
  GstAnalyticsODMtd object;
  ASSERT_TRUE(gst_analytics_relation_meta_get_od_mtd(meta, 1, &object));
  std::array<gint, 4> box{};
  gfloat confidence = 0;
  gst_analytics_od_mtd_get_location(&object, &box[0], &box[1], &box[2], &box[3], &confidence);
  EXPECT_THAT(box, ElementsAre(320, 180, 320, 180));
  EXPECT_FLOAT_EQ(confidence, 0.75F);
  EXPECT_STREQ(g_quark_to_string(gst_analytics_od_mtd_get_obj_type(&object)), "motion");
}
#endif

}  // namespace
}  // namespace cammeta
