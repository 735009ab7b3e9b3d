// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/gst/elements/framing/demux_rig.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr std::int64_t hour = 3'600'000;

DataPacket speech(std::int64_t ms, std::size_t length_ms) {
  return audio_packet("PCMU", ms, {ByteVector(8 * length_ms, 0xFF)});
}

std::vector<GstClockTime> steps_of(GstClockTime step, std::size_t count) {
  std::vector<GstClockTime> times;
  while (times.size() < count) times.push_back(step * times.size());
  return times;
}

TEST(DemuxTiming, FollowsTheCameraClockAndNeverStepsBack) {
  DemuxRig rig;
  for (const std::int64_t ms : std::initializer_list<std::int64_t>{0, 3000, 3100, 3100, -hour,
                                                                   50 - hour, hour, hour + 70}) {
    rig.push({.ms = ms});
  }
  EXPECT_THAT(times_in_ms(rig.video.buffers),
              ElementsAre(0, 3000, 3100, 3200, 3300, 3350, 3400, 3470));
}

TEST(DemuxTiming, KeepsAudioWithVideoAcrossAStep) {
  for (const std::int64_t step : {-hour, std::int64_t{-3000}, std::int64_t{-500}, hour}) {
    const auto clock = [&](std::int64_t ms) { return ms < 1100 ? ms : ms + step; };
    DemuxRig rig;
    for (std::int64_t ms = 0; ms < 3000; ms += 40) {
      rig.push({.ms = clock(ms)});
      // An audio packet is stamped when it begins, and sent when it is full.
      if (ms % 200 == 160) rig.push(speech(clock(ms - 160), 200));
    }
    EXPECT_EQ(times_in_ms(rig.video.buffers), steps_of(40, 75)) << step;
    EXPECT_EQ(times_in_ms(rig.audio.buffers), steps_of(200, 15)) << step;
    EXPECT_THAT(rig.audio.events_of(GST_EVENT_GAP), IsEmpty());
  }
}

void expect_usable_decode_times(const std::vector<BufferPtr>& buffers, std::size_t most_missing) {
  std::vector<GstClockTime> times;
  for (const BufferPtr& buffer : buffers) {
    if (!GST_BUFFER_DTS_IS_VALID(buffer.get())) continue;
    EXPECT_LE(buffer->dts, buffer->pts);
    EXPECT_TRUE(times.empty() || buffer->dts > times.back());
    times.push_back(buffer->dts);
  }
  EXPECT_GE(times.size() + most_missing, buffers.size());
}

TEST(DemuxTiming, GivesBFramesTheTimeOfTheirCapture) {
  const std::vector<GstClockTime> plain{0, 120, 40, 80, 240, 160, 200, 360, 280, 320};
  const std::vector<GstClockTime> pyramid{0, 160, 80, 40, 120, 320, 240, 200, 280, 480, 400};
  for (const auto& order : {plain, pyramid}) {
    // The header may mark a B-frame, or leave that to the bitstream.
    for (const unsigned b_type : {2U, 1U}) {
      DemuxRig rig;
      for (GstClockTime latest = 0; const GstClockTime ms : order) {
        const bool is_b = ms < latest;
        latest = std::max(latest, ms);
        rig.push({.fourcc = "MP4V",
                  .ms = static_cast<std::int64_t>(ms),
                  .frame_type = is_b ? b_type : 1,
                  .bitstream = hex(is_b && b_type == 1 ? "000001b6 90" : "000001b6 50")});
      }
      EXPECT_EQ(times_in_ms(rig.video.buffers), order);
      EXPECT_EQ(rig.video.buffers.back()->duration, 40 * GST_MSECOND);
      expect_usable_decode_times(rig.video.buffers, 3);
    }
  }
}

TEST(DemuxTiming, StillSeesTheClockBeingSetBetweenBFrames) {
  DemuxRig rig;
  for (const std::int64_t ms : {0, 120, 40, 80, 240, 160, 200, 360, 280, 320}) {
    rig.push({.fourcc = "MP4V", .ms = ms > 120 ? ms - hour : ms, .frame_type = ms % 120 ? 2U : 1U});
  }
  EXPECT_THAT(times_in_ms(rig.video.buffers),
              ElementsAre(0, 120, 40, 80, 240, 160, 200, 360, 280, 320));
}

TEST(DemuxTiming, RealBFramesComeBackFromDataPacketsWithTheirTimes) {
  // avenc_mpeg4 gives its B-frames the wrong timestamps, so they are taken from its stream.
  const TempDir dir;
  write_file(dir / "in.m4v", joined(encode("avenc_mpeg4 max-bframes=2", 13)));
  const std::pair<std::string, std::size_t> cases[] = {
      {"filesrc location=" + dir / "in.m4v" + " ! cammetam4vparse", 0},
      {"videotestsrc pattern=ball num-buffers=13 ! video/x-raw,format=I420,width=160,height=120,"
       "framerate=25/1 ! x264enc bframes=2 b-adapt=false threads=1 ! "
       "video/x-h264,stream-format=byte-stream",
       2}};
  for (const auto& [encoder, most_missing] : cases) {
    Pipeline pipeline(
        encoder + " ! cammetainsert format=vivotek ! application/x-vivotek ! fakesink name=sink");
    const Tap& packets = pipeline.tap("sink");
    pipeline.run();
    DemuxRig rig;
    std::vector<GstClockTime> encoded;
    for (GstBuffer* packet : packets.buffers()) {
      encoded.push_back((packet->pts - packets.buffers()[0]->pts) / GST_MSECOND);
      rig.push(bytes_of(packet));
    }
    ASSERT_FALSE(std::ranges::is_sorted(encoded)) << encoder;
    EXPECT_EQ(times_in_ms(rig.video.buffers), encoded) << encoder;
    expect_usable_decode_times(rig.video.buffers, most_missing);
  }
}

TEST(DemuxTiming, KeepsInStepAMediumThatBeganEarlier) {
  DemuxRig rig;
  rig.push({.ms = 300});
  for (const int ms : {0, 200, 400, 600}) rig.push(speech(ms, 200));
  EXPECT_THAT(times_in_ms(rig.audio.buffers), ElementsAre(0, 1, 100, 300));
}

TEST(DemuxTiming, SendsGapsWhileAMediumPauses) {
  DemuxRig rig;
  rig.push(speech(0, 40));
  for (int ms = 0; ms <= 30'000; ms += 40) rig.push({.ms = ms});
  rig.push(speech(30'000, 40));
  EXPECT_THAT(times_in_ms(rig.audio.buffers), ElementsAre(0, 30'000));

  GstClockTime covered = 40 * GST_MSECOND;
  for (GstEvent* event : rig.audio.events_of(GST_EVENT_GAP)) {
    GstClockTime start = 0;
    GstClockTime duration = 0;
    gst_event_parse_gap(event, &start, &duration);
    ASSERT_EQ(start, covered);
    covered += duration;
  }
  EXPECT_GT(covered, 29 * GST_SECOND);
  EXPECT_LE(covered, 30 * GST_SECOND);
}

TEST(DemuxTiming, TellsAnOutageFromAStepWhenLive) {
  DemuxRig rig;
  const std::pair<int, int> camera_and_arrival[] = {
      {0, 7000}, {40, 7055}, {60'040, 67'030}, {60'080, 67'090}, {65'120, 67'120}};
  for (const auto& [ms, arrival] : camera_and_arrival) rig.push({.ms = ms}, arrival * GST_MSECOND);
  EXPECT_THAT(times_in_ms(rig.video.buffers), ElementsAre(7000, 7040, 67'040, 67'080, 67'120));
}

TEST(DemuxTiming, StaysNearTheArrivalTimeThoughTheCameraDrifts) {
  for (const std::int64_t microseconds_a_second : {999'700, 1'000'300}) {
    DemuxRig rig;
    for (std::int64_t second = 0; second <= 3600; ++second) {
      rig.push({.ms = second * microseconds_a_second / 1000}, second * GST_SECOND);
    }
    EXPECT_NEAR(static_cast<double>(times_in_ms(rig.video.buffers).back()), hour, 150);
  }
}

}  // namespace
}  // namespace cammeta
