// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gmock/gmock.h>
#include <gst/app/app.h>

#include "meta/meta.h"
#include "record/calendar.h"
#include "tests/gst/elements/overlay/frames.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::int64_t default_start_us = 1705316400 * us_per_second;

class Source {
 public:
  explicit Source(const std::string& properties, const std::string& caps = "video/x-raw")
      : pipeline("cammetatestsrc name=camera " + properties + " ! capsfilter name=filter caps=" +
                 caps + " ! appsink name=sink sync=false max-buffers=1") {
    pipeline.play();
  }

  // Null at the end.
  BufferPtr pull() {
    const SamplePtr sample(
        gst_app_sink_try_pull_sample(GST_APP_SINK(pipeline.element("sink")), 60 * GST_SECOND));
    if (!sample) return nullptr;
    last_caps.reset(gst_caps_ref(gst_sample_get_caps(sample.get())));
    return BufferPtr(gst_buffer_ref(gst_sample_get_buffer(sample.get())));
  }

  std::vector<BufferPtr> pull_all() {
    std::vector<BufferPtr> frames;
    while (BufferPtr frame = pull()) frames.push_back(std::move(frame));
    return frames;
  }

  bool seek(double rate, gint64 start_ms, gint64 stop_ms) {
    gst_element_get_state(pipeline.get(), nullptr, nullptr, 60 * GST_SECOND);
    return gst_element_seek(pipeline.get(), rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                            GST_SEEK_TYPE_SET, start_ms * GST_MSECOND, GST_SEEK_TYPE_SET,
                            stop_ms * GST_MSECOND);
  }

  Pipeline pipeline;
  CapsPtr last_caps;
};

Record record_in(const BufferPtr& frame) { return record_of(frame.get()).value_or(Record()); }

std::vector<GstClockTime> milliseconds_of(const std::vector<BufferPtr>& frames) {
  std::vector<GstClockTime> times;
  times.reserve(frames.size());
  for (const BufferPtr& frame : frames) times.push_back(frame->pts / GST_MSECOND);
  return times;
}

// The times, in milliseconds, at which the field goes on and off.
std::vector<GstClockTime> edges(const std::vector<BufferPtr>& frames, const Field& field) {
  std::vector<GstClockTime> times;
  for (const BufferPtr& frame : frames) {
    const bool on = record_in(frame).integer(field) != 0;
    if (on == (times.size() % 2 == 0)) times.push_back(frame->pts / GST_MSECOND);
  }
  return times;
}

TEST(TestSrc, DefaultsToAFixedClockAndSmallI420) {
  Source source("num-buffers=3");
  const auto frames = source.pull_all();
  ASSERT_THAT(milliseconds_of(frames), ElementsAre(0, 40, 80));
  const CapsPtr expected(gst_caps_from_string(VideoFormat(320, 240, "I420").caps().c_str()));
  EXPECT_TRUE(gst_caps_is_subset(source.last_caps.get(), expected.get()));

  const Record record = record_in(frames[2]);
  EXPECT_EQ(record.get(fields::vendor), "test");
  EXPECT_FALSE(record.has(fields::carrier));
  EXPECT_EQ(record.get(fields::unix_us), default_start_us + 80'000);
  EXPECT_EQ(reference_time_us(frames[2].get()), default_start_us + 80'000);
  EXPECT_STREQ(gst_structure_get_string(find_meta(frames[2].get()), "local-time"),
               "2024-01-15T12:00:00.080");
  EXPECT_EQ(record.get(fields::utc_offset), 3600);
  EXPECT_EQ(record.get(fields::ticks), 80U);
  EXPECT_EQ(record.get(fields::frame_rate), 25.0);
  EXPECT_EQ(record.view(), (Rect{0, 0, 320, 240}));
}

TEST(TestSrc, FollowsTheDocumentedTimeline) {
  const auto frames = Source("num-buffers=300", "video/x-raw,width=16,height=16").pull_all();
  EXPECT_THAT(edges(frames, fields::motion), ElementsAre(1000, 3040, 6000, 8040, 11000));
  EXPECT_EQ(edges(frames, fields::alarm), edges(frames, fields::motion));
  EXPECT_THAT(edges(frames, fields::pir), ElementsAre(800, 3200, 5800, 8200, 10800));
  EXPECT_THAT(edges(frames, fields::inputs), ElementsAre(1800, 2800, 11800));
  EXPECT_THAT(edges(frames, fields::outputs), ElementsAre(2000, 3600));
  EXPECT_THAT(edges(frames, fields::ptz_moving), ElementsAre(3600, 4200, 5000, 5600));
  EXPECT_THAT(edges(frames, fields::tamper), ElementsAre(8400, 9200));
  EXPECT_THAT(edges(frames, fields::video_loss), ElementsAre(9400, 9800));
}

TEST(TestSrc, TheRecordMatchesThePicture) {
  const VideoFormat format(320, 240, "I420");
  const auto frames = Source("num-buffers=250").pull_all();
  ASSERT_EQ(frames.size(), 250U);
  const Picture calm(format, frames[0].get());
  for (const BufferPtr& frame : frames) {
    SCOPED_TRACE(frame->pts);
    const Record record = record_in(frame);
    const Picture picture(format, frame.get());
    EXPECT_EQ(picture.at(100, 20).is_near({20, 17, 15}, 8), record.is(fields::tamper));
    if (record.is(fields::tamper)) continue;
    if (record.is(fields::video_loss) || record.get(fields::pan) != 0) {
      EXPECT_FALSE(picture == calm);
      continue;
    }
    for (const Window& window : record.windows()) {
      // The van is 76 pixels long, and alone on this row.
      const Rect rect = window.rect.value_or(Rect{});
      int covered = 0;
      for (int x = static_cast<int>(rect.x); x < static_cast<int>(rect.x + rect.width); ++x) {
        covered += picture.at(x, 195).is_near(calm.at(x, 195), 2) ? 0 : 1;
      }
      EXPECT_NEAR(covered * 100.0 / 76, window.level.value_or(255), 8);
      EXPECT_EQ(window.alert, window.level >= 20);
    }
  }
}

TEST(TestSrc, EveryFormatShowsTheSameScene) {
  for (const char* name : {"I420", "NV12", "YUY2", "Y444", "P010_10LE", "BGRx", "RGB"}) {
    const VideoFormat format(161, 121, name);
    const BufferPtr frame = Source("num-buffers=1", format.caps()).pull();
    ASSERT_TRUE(frame) << name;
    const Picture picture(format, frame.get());
    EXPECT_TRUE(picture.at(160, 0).is_near({45, 63, 96}, 8)) << name << picture.at(160, 0);
    EXPECT_TRUE(picture.at(80, 32).is_near({60, 65, 77}, 8)) << name << picture.at(80, 32);
  }
}

TEST(TestSrc, PrefersColour) {
  Source source("", "\"video/x-raw,format={GRAY8,RGB}\"");
  ASSERT_TRUE(source.pull());
  EXPECT_STREQ(
      gst_structure_get_string(gst_caps_get_structure(source.last_caps.get(), 0), "format"), "RGB");
}

TEST(TestSrc, SeekingFindsTheFramesThatPlayingDoes) {
  const std::string caps = "video/x-raw,width=64,height=48,framerate=30000/1001";
  const auto played = Source("num-buffers=63", caps).pull_all();
  Source source("", caps);
  ASSERT_TRUE(source.seek(1, 2010, 2100));
  const auto sought = source.pull_all();
  ASSERT_EQ(sought.size(), 3U);
  for (std::size_t i = 0; i < sought.size(); ++i) {
    EXPECT_EQ(sought[i]->pts, played.at(60 + i)->pts);
    EXPECT_EQ(record_in(sought[i]), record_in(played.at(60 + i)));
    EXPECT_EQ(bytes_of(sought[i].get()), bytes_of(played.at(60 + i).get()));
  }
}

TEST(TestSrc, PlaysBackwards) {
  Source source("");
  ASSERT_TRUE(source.seek(-1, 0, 120));
  EXPECT_THAT(milliseconds_of(source.pull_all()), ElementsAre(80, 40, 0));
}

TEST(TestSrc, StartsOverAfterARestart) {
  Source source("num-buffers=2");
  const auto first = source.pull_all();
  gst_element_set_state(source.pipeline.get(), GST_STATE_NULL);
  source.pipeline.play();
  const auto second = source.pull_all();
  ASSERT_THAT(milliseconds_of(second), ElementsAre(0, 40));
  EXPECT_EQ(record_in(second[1]), record_in(first.at(1)));
}

TEST(TestSrc, TimeGoesOnAcrossAChangeOfRate) {
  Source source("num-buffers=12");
  const BufferPtr first = source.pull();
  gst_util_set_object_arg(G_OBJECT(source.pipeline.element("filter")), "caps",
                          "video/x-raw,width=64,height=48,framerate=10/1");
  GstClockTime end = first->duration;
  const auto frames = source.pull_all();
  for (const BufferPtr& frame : frames) {
    EXPECT_EQ(frame->pts, end);
    end += frame->duration;
  }
  ASSERT_EQ(frames.size(), 11U);
  EXPECT_EQ(frames.back()->duration, 100 * GST_MSECOND);
}

TEST(TestSrc, ARateOfZeroGivesOnePicture) {
  const auto frames = Source("", "video/x-raw,framerate=0/1").pull_all();
  ASSERT_EQ(frames.size(), 1U);
  EXPECT_FALSE(record_in(frames[0]).has(fields::frame_rate));
}

TEST(TestSrc, StartTimeSetsClockAndZone) {
  const Record record = record_in(Source("start-time=2001-09-08T20:16:40.250-05:30").pull());
  EXPECT_EQ(record.get(fields::unix_us), 1'000'000'000'250'000);
  EXPECT_EQ(record.get(fields::utc_offset), -19800);
}

TEST(TestSrc, IsLiveAndKnowsTheTime) {
  const gint64 before = g_get_real_time();
  Source source("is-live=true start-time=now");
  const Record record = record_in(source.pull());
  EXPECT_GE(record.get(fields::unix_us), before - 10'000);
  EXPECT_LE(record.get(fields::unix_us), g_get_real_time());

  const QueryPtr query(gst_query_new_latency());
  ASSERT_TRUE(gst_element_query(source.pipeline.element("camera"), query.get()));
  gboolean live = FALSE;
  GstClockTime latency = 0;
  gst_query_parse_latency(query.get(), &live, &latency, nullptr);
  EXPECT_TRUE(live);
  EXPECT_EQ(latency, 40 * GST_MSECOND);
}

TEST(TestSrc, NamesAStartTimeThatItCannotRead) {
  Pipeline pipeline("cammetatestsrc start-time=noon ! fakesink");
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  ASSERT_TRUE(pipeline.messages().wait_for(GST_MESSAGE_ERROR, 60 * GST_SECOND));
  EXPECT_THAT(pipeline.messages().texts(GST_MESSAGE_ERROR).at(0), HasSubstr("start-time \"noon\""));
}

TEST(TestSrc, ReportsTheVanAsAVehicleOnlyWhenAsked) {
  const std::string caps = "video/x-raw,width=32,height=24,framerate=1/1";
  const Record plain = record_in(Source("num-buffers=3", caps).pull_all().at(2));
  EXPECT_FALSE(plain.has(fields::objects) || plain.speaks_of(fields::classes));

  const auto frames = Source("num-buffers=8 objects=true", caps).pull_all();
  const Record at_the_door = record_in(frames.at(2));
  EXPECT_THAT(at_the_door.texts(fields::classes), ElementsAre("vehicle"));
  ASSERT_EQ(at_the_door.objects().size(), 1U);
  // 76 by 48 at 122, 158, in a scene of 320 by 240.
  const Object& van = at_the_door.objects()[0];
  EXPECT_EQ(van.class_name, "vehicle");
  EXPECT_EQ(van.confidence, 9400);
  ASSERT_TRUE(van.box);
  EXPECT_NEAR(van.box->x, 3812.5, 0.5);
  EXPECT_EQ(*van.box, (Box{van.box->x, 6583, 2375, 2000}));

  const Record gone = record_in(frames.at(4));
  EXPECT_TRUE(gone.objects().empty() && gone.none().contains(fields::classes));
  EXPECT_EQ(record_in(frames.at(7)).objects()[0].id, van.id + 1);
}

}  // namespace
}  // namespace cammeta
