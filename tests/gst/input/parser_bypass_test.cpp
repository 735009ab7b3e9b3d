// SPDX-License-Identifier: LGPL-2.1-or-later
// The right output is what GStreamer's depayloader and parser give for the same packets.

#include <gtest/gtest.h>

#include <string>
#include <tuple>

#include "carriers/rtp.h"
#include "input/rtp_input.h"
#include "support/pads.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

constexpr int frames_in_stream = 60;

struct EncodedStream {
  explicit EncodedStream(const std::string& encoder_options) {
    Pipeline encoding("cammetatestsrc num-buffers=" + std::to_string(frames_in_stream) +
                      " ! video/x-raw,format=I420,width=160,height=120 ! x264enc threads=1 "
                      "speed-preset=veryfast key-int-max=20 " +
                      encoder_options +
                      " ! cammetainsert format=axis ! rtph264pay mtu=100 "
                      "aggregate-mode=zero-latency ! fakesink name=sink");
    const Tap& tap = encoding.tap("sink");
    encoding.run();
    caps = caps_on(pad_of(encoding.element("sink"), "sink"));
    for (GstBuffer* buffer : tap.buffers()) {
      ByteVector bytes = bytes_of(buffer);
      const std::uint32_t timestamp = rtp::read_header(bytes).value_or(rtp::Header{}).timestamp;
      packets.push_back({std::move(bytes), timestamp, 0, std::ssize(packets)});
    }
  }

  CapsPtr caps;
  std::vector<rtp::Packet> packets;
};

struct Received {
  // The bytes, the time, the duration and the flags of each buffer.
  std::vector<std::tuple<ByteVector, GstClockTime, GstClockTime, guint>> frames;
  std::size_t parsed = 0;
};

// `loss_interval` is the distance between two packets that are lost, or 0.
Received receive(const EncodedStream& stream, const std::string& format, int loss_interval,
                 bool bypasses) {
  RtpInput input(stream.caps.get(), false);
  Pipeline pipeline(
      "rtph264depay name=depayloader ! video/x-h264,stream-format=byte-stream,alignment=au ! "
      "h264parse name=parser config-interval=-1 ! capsfilter name=next "
      "caps=video/x-h264,alignment=au,stream-format=" +
      format + " ! fakesink name=sink async=false");
  const Tap& parsed = pipeline.tap("parser", "src");
  const Tap& output = pipeline.tap("sink");
  gst_pad_link(input.pad(), pad_of(pipeline.element("depayloader"), "sink"));
  if (bypasses) {
    input.bypass_parser(source_pad_of(pipeline.element("parser")),
                        pad_of(pipeline.element("next"), "sink"));
  }
  pipeline.play();

  rtp::FrameAssembler assembler = input.make_assembler();
  for (const rtp::Packet& packet : stream.packets) {
    if (loss_interval == 0 || (packet.number + 1) % loss_interval != 0) assembler.add(packet);
  }
  assembler.finish();
  while (auto frame = assembler.take()) {
    const std::uint32_t ticks = frame->timestamp - stream.packets.front().timestamp;
    EXPECT_EQ(input.push(std::move(*frame), gst_util_uint64_scale(ticks, GST_SECOND, 90000)),
              GST_FLOW_OK);
  }

  Received received{.parsed = parsed.buffers().size()};
  // h264parse calls every frame with an SEI a header, which a predicted picture is not.
  constexpr guint ignored_flags = GST_BUFFER_FLAG_HEADER | GST_BUFFER_FLAG_TAG_MEMORY;
  for (GstBuffer* frame : output.buffers()) {
    received.frames.emplace_back(bytes_of(frame), frame->pts, frame->duration,
                                 GST_BUFFER_FLAGS(frame) & ~ignored_flags);
  }
  return received;
}

class Bypassing : public testing::TestWithParam<const char*> {};

TEST_P(Bypassing, ChangesNoFrame) {
  const EncodedStream stream(GetParam());
  for (const char* format : {"byte-stream", "avc", "avc3"}) {
    for (const int loss_interval : {0, 23, 41, 97}) {
      SCOPED_TRACE(format + (", losing every " + std::to_string(loss_interval)));
      const Received stock = receive(stream, format, loss_interval, false);
      const Received ours = receive(stream, format, loss_interval, true);
      ASSERT_EQ(ours.frames.size(), stock.frames.size());
      for (std::size_t i = 0; i < stock.frames.size(); ++i) {
        ASSERT_EQ(ours.frames[i], stock.frames[i]) << "frame " << i;
      }
      if (loss_interval > 0) continue;
      EXPECT_EQ(stock.parsed, std::size_t{frames_in_stream});
      EXPECT_EQ(ours.parsed, 3U);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    Encoders, Bypassing,
    testing::Values("bframes=0 option-string=scenecut=0",
                    "bframes=0 aud=false option-string=scenecut=0:slices=3",
                    "bframes=2 option-string=scenecut=0",
                    "bframes=0 bitrate=100 option-string=scenecut=0:filler=1"));

}  // namespace
}  // namespace cammeta
