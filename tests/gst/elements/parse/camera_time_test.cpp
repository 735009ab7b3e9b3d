// SPDX-License-Identifier: LGPL-2.1-or-later
// The reference timestamp and the flags of a frame, on streams that make them hard to get right.

#include "record/clock.h"
#include "tests/gst/elements/parse/streams.h"
#include "tests/support/pipeline.h"
#include "vendors/onvif/onvif.h"

namespace cammeta {
namespace {

// The order in which an encoder with three B-frames sends the frames 0, 1, 2, ...
std::vector<int> decoding_order(int groups) {
  std::vector<int> order{0};
  for (int last = 4; last <= 4 * groups; last += 4) {
    order.insert(order.end(), {last, last - 2, last - 3, last - 1});
  }
  return order;
}

ByteVector sony_frame_at(int ms, const std::string& more = "") {
  return sony_frame("2011-9-16 Fri 16:27:" + std::to_string(ms / 1000), more);
}

constexpr std::int64_t minute_start_us = axis_time_us - 56 * us_per_second;

TEST(WholeSeconds, BFramesGetTheirOwnTimes) {
  Harness harness("sonyuserdataparse timezone=UTC", mpeg4_caps);
  for (const int frame : decoding_order(40)) {
    const BufferPtr out = harness.pass(at_ms(sony_frame_at(frame * 40), frame * 40));
    EXPECT_EQ(reference_ms(out, minute_start_us), frame * 40);
  }
}

TEST(WholeSeconds, AStreamThatStartsInsideASecondIsRightOnceTheSecondHasTurned) {
  Harness harness("sonyuserdataparse timezone=UTC", mpeg4_caps);
  for (const int frame : decoding_order(40)) {
    const int ms = 600 + frame * 40;
    const BufferPtr out = harness.pass(at_ms(sony_frame_at(ms), frame * 40));
    if (frame > 12) {
      EXPECT_EQ(reference_ms(out, minute_start_us), ms);
    }
  }
}

TEST(WholeSeconds, TicksOrderBFramesThatHaveNoPresentationTime) {
  for (const unsigned ticks_per_ms : {1U, 90U}) {
    Harness harness("sonyuserdataparse timezone=UTC", mpeg4_caps);
    GstClockTime dts = 0;
    for (const int frame : decoding_order(40)) {
      const std::uint32_t ticks = 0xFFFFF800U + frame * 40 * ticks_per_ms;
      BufferPtr in = make_buffer(sony_frame_at(frame * 40, "TimStamp: " + std::to_string(ticks)));
      GST_BUFFER_DTS(in.get()) = dts += 40 * GST_MSECOND;
      EXPECT_EQ(reference_ms(harness.pass(std::move(in)), minute_start_us), frame * 40);
    }
  }
}

TEST(WholeSeconds, AClockThatIsSetStartsTheCountAgain) {
  for (const int step_ms : {-20'000, -1000, 20'000}) {
    Harness harness("sonyuserdataparse timezone=UTC", mpeg4_caps);
    for (const int frame : decoding_order(40)) {
      const int ms = 30'000 + frame * 40 + (frame > 60 ? step_ms : 0);
      const BufferPtr out = harness.pass(at_ms(sony_frame_at(ms), frame * 40));
      if (frame <= 60 || frame > 104) {
        EXPECT_EQ(reference_ms(out, minute_start_us), ms) << step_ms;
      }
    }
  }
}

TEST(WholeSeconds, AnEncodersBFramesComeBackFromAFileWithTheirTimes) {
  for (const auto& [mux, demux] : {std::pair{"matroskamux", "matroskademux"},
                                   {"video/x-h264,stream-format=byte-stream", "h264parse"}}) {
    const TempDir folder;
    Pipeline writer(
        "cammetatestsrc name=camera num-buffers=80 start-time=2025-03-10T09:00:00Z ! "
        "video/x-raw,format=I420,width=160,height=120 ! "
        "x264enc bframes=3 b-adapt=false ! cammetainsert format=sony ! " +
        std::string(mux) + " ! filesink location=" + folder / "clip");
    const Tap& camera = writer.tap("camera", "src");
    writer.run();
    Pipeline reader("filesrc location=" + folder / "clip" + " ! " + demux +
                    " ! cammetaparse timezone=UTC ! avdec_h264 ! fakesink name=sink");
    const Tap& sink = reader.tap("sink");
    reader.run();

    const auto sent = camera.records();
    const auto frames = sink.buffers();
    ASSERT_EQ(frames.size(), sent.size());
    for (std::size_t i = 0; i < sent.size(); ++i) {
      EXPECT_EQ(reference_time_us(frames[i]), wall_clock(sent[i])) << demux << " frame " << i;
    }
  }
}

TEST(NalUnits, JitterBetweenAnSeiAndItsSliceIsNotAddedToTheCamerasTime) {
  Harness harness("axisseiparse", nal_caps);
  for (const int slice_ms : {105, 95, 160}) {
    harness.pass(at_ms(h264_sei(axis_time()), 100));
    EXPECT_EQ(reference_ms(harness.pass(at_ms(h264_slice(), slice_ms))), 0);
  }
}

TEST(TimeZone, GivesLocalTimeToACameraThatSendsOnlyUtc) {
  Harness harness("cammetaparse timezone=Asia/Tokyo", h264_caps);
  const Record record = record_in(harness.pass(at_ms(h264_frame(axis_time()), 0)));
  EXPECT_EQ(record.get(fields::unix_us), axis_time_us);
  EXPECT_EQ(record.get(fields::utc_offset), 9 * 3600);
  EXPECT_EQ(record.get(fields::local_time), axis_time_us + 9 * 3600 * us_per_second);
}

TEST(Hold, InReversePlayAGopDoesNotRepeatALaterOnesRecord) {
  Harness harness("axisseiparse hold-time=3000000000", h264_caps);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.rate = -1;
  segment.stop = 2 * GST_SECOND;
  harness.send(gst_event_new_segment(&segment));
  harness.pass(at_ms(h264_frame(axis_time()), 1000));
  EXPECT_EQ(count_metas(harness.pass(at_ms(h264_slice(), 1040)).get()), 1);
  BufferPtr earlier = at_ms(h264_slice(), 0);
  GST_BUFFER_FLAG_SET(earlier.get(), GST_BUFFER_FLAG_DISCONT);
  EXPECT_EQ(count_metas(harness.pass(std::move(earlier)).get()), 0);
}

std::string replay_flags(const Record& record) {
  return std::string(record.is(onvif::clean_point) ? "C" : "") +
         (record.is(onvif::end_of_section) ? "E" : "") +
         (record.is(onvif::discontinuity) ? "D" : "") + (record.is(onvif::terminal) ? "T" : "");
}

std::vector<std::string> replay_flags(const std::vector<Record>& records) {
  std::vector<std::string> flags;
  flags.reserve(records.size());
  for (const Record& record : records) flags.push_back(replay_flags(record));
  return flags;
}

TEST(OnvifReplay, KeyFramesAndTheEndAgreeWithRtponviftimestamp) {
  Pipeline pipeline(
      "videotestsrc num-buffers=7 pattern=snow ! video/x-raw,format=I420,width=160,height=120 ! "
      "x264enc key-int-max=3 bframes=0 option-string=scenecut=0 ! rtph264pay mtu=400 ! identity ! "
      "rtponviftimestamp ntp-offset=3791966401000000000 set-e-bit=true set-t-bit=true ! "
      "cammetaparse message-trigger=record ! rtph264depay ! video/x-h264,alignment=au ! "
      "fakesink name=sink");
  const Tap& sink = pipeline.tap("sink");
  pipeline.run();
  const auto expected = ElementsAre("CD", "", "", "C", "", "", "CET");
  EXPECT_THAT(replay_flags(sink.records()), expected);
  EXPECT_THAT(replay_flags(pipeline.messages().records()), expected);
  for (GstBuffer* frame : sink.buffers()) EXPECT_EQ(count_reference_timestamps(frame), 1);
}

Rtp replay_packet(std::uint16_t sequence, const char* seconds, const char* flags,
                  const char* payload) {
  return {.sequence = sequence,
          .profile = 0xABAC,
          .extension = hex(seconds) + hex("00000000") + hex(flags) + hex("00 0000"),
          .payload = hex(payload)};
}

TEST(OnvifReplay, AFrameWhoseLastPacketNeverComesStillGetsItsMessage) {
  Harness harness("cammetaparse message-trigger=record", rtp_caps);
  harness.pass(at_ms(replay_packet(1, "e204d0c1", "a0", "67 42 00 1e").bytes(), 0));
  harness.pass(at_ms(replay_packet(2, "e204d0c1", "00", "7c 85 88").bytes(), 0));
  harness.send(gst_event_new_eos());
  EXPECT_THAT(replay_flags(harness.messages().records()), ElementsAre("CD"));
}

TEST(OnvifReplay, UnixSecondsInTheNtpFieldAreTakenAsSuch) {
  const std::pair<const char*, std::int64_t> cases[] = {{"6ae9501c", 0x6ae9501c},
                                                        {"40000000", 0x40000000},
                                                        {"3fffffff", 3159720319},
                                                        {"e204d0c1", 1582977601}};
  for (const auto& [field, seconds] : cases) {
    Harness harness("cammetaparse", rtp_caps);
    const BufferPtr out = harness.pass(at_ms(replay_packet(1, field, "00", "65 88").bytes(), 0));
    EXPECT_EQ(record_in(out).get(fields::unix_us), seconds * us_per_second) << field;
  }
}

}  // namespace
}  // namespace cammeta
