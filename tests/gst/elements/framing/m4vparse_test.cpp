// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gmock/gmock.h>

#include "tests/gst/elements/framing/streams.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct M4vParser : Harness {
  explicit M4vParser(const std::string& more_caps = "")
      : Harness("cammetam4vparse", "video/mpeg,mpegversion=4,systemstream=false" + more_caps) {}
};

// Simple profile, 25 ticks a second, pixels of 12:11.
ByteVector configuration(unsigned width = 352, const std::string& fixed_rate = "0") {
  return hex("000001b0 03  000001b5 09  00000100  00000120") +
         binary("0 00000001 0 0010 0 00 1" + bits(25, 16) + "1" + fixed_rate + "1" +
                bits(width, 13) + "1" + bits(288, 13) + "1 0 1 0 0 0 1 0 0 0 0111");
}

enum VopType { intra, predicted, bidirectional };

ByteVector vop(VopType type, unsigned tick, const std::string& seconds = "") {
  return hex("000001b6") + binary(bits(type, 2) + seconds + "0 1" + bits(tick, 5) + "1 1 1") +
         hex("aa 00 00 02 00 01 b6 00 00 80 7f");
}

ByteVector user_data(const std::string& text) { return hex("000001b2") + ascii(text); }

ByteVector group(unsigned minutes, unsigned seconds) {
  return hex("000001b3") + binary("00000" + bits(minutes, 6) + "1" + bits(seconds, 6) + "00 0111");
}

TEST(M4vParse, KeepsEveryByteInEveryChunking) {
  const Chunks frames{ascii("junk") + configuration() + user_data("one") + vop(intra, 0),
                      user_data("two") + user_data("") + vop(predicted, 1) + hex("0000"),
                      vop(predicted, 2) + hex("000001b1"), configuration() + vop(intra, 3),
                      user_data("no picture") + hex("000001")};
  const ByteVector stream = joined(frames);
  for (std::size_t size = 1; size <= stream.size(); ++size) {
    M4vParser parser;
    const auto out = run_through(parser, cut_into(stream, size));
    ASSERT_EQ(bytes_of(out), frames) << size;
    ASSERT_THAT(times_in_ms(out), ElementsAre(0, 40, 80, 120, 160)) << size;
    for (std::size_t i = 0; i < out.size(); ++i) {
      ASSERT_EQ(GST_BUFFER_FLAG_IS_SET(out[i].get(), GST_BUFFER_FLAG_DELTA_UNIT), i != 0 && i != 3);
    }
  }
}

TEST(M4vParse, DescribesTheStreamWithoutItsUserData) {
  M4vParser parser;
  push_all(parser, {configuration() + user_data("CamTim: 1") + vop(intra, 0), vop(predicted, 1)});
  expect_output_caps(parser,
                     "video/mpeg,parsed=true,width=352,height=288,pixel-aspect-ratio=12/11,"
                     "framerate=0/1,profile=simple,level=(string)3");
  const CapsPtr caps(gst_pad_get_current_caps(parser.get()->sinkpad));
  const GValue* data = gst_structure_get_value(gst_caps_get_structure(caps.get(), 0), "codec_data");
  EXPECT_EQ(bytes_of(gst_value_get_buffer(data)), configuration());

  push_all(parser, {configuration(176, "1 00010") + vop(intra, 2), vop(predicted, 4)});
  expect_output_caps(parser, "video/mpeg,width=176,framerate=25/2");
  EXPECT_EQ(pull_all(parser).back()->duration, 80 * GST_MSECOND);
}

TEST(M4vParse, TakesTheConfigurationFromCaps) {
  const BufferPtr data = make_buffer(configuration());
  const CapsPtr caps(gst_caps_new_simple("video/mpeg", "codec_data", GST_TYPE_BUFFER, data.get(),
                                         "framerate", GST_TYPE_FRACTION, 5, 1, nullptr));
  M4vParser parser(std::string(StringPtr(gst_caps_to_string(caps.get())).get()).substr(10));
  EXPECT_THAT(times_in_ms(run_through(parser, {vop(intra, 0), vop(predicted, 10)})),
              ElementsAre(0, 400));
  expect_output_caps(parser, "video/mpeg,width=352,framerate=5/1");
}

TEST(M4vParse, TimesPicturesByTheirTimeFields) {
  M4vParser parser;
  const auto out =
      run_through(parser, {configuration() + group(10, 0) + vop(intra, 20), vop(predicted, 0, "1"),
                           vop(predicted, 5, "11"), group(10, 5) + vop(intra, 5),
                           // The time code steps back, stands still and leaps.
                           group(0, 0) + vop(intra, 0), vop(predicted, 1), vop(predicted, 1),
                           group(59, 0) + vop(intra, 0)});
  EXPECT_THAT(times_in_ms(out), ElementsAre(0, 200, 2400, 4400, 6400, 6440, 6480, 6520));
}

TEST(M4vParse, TimesBidirectionalPictures) {
  ByteVector advanced_simple = configuration();
  advanced_simple[18] = 0x08;
  M4vParser parser;
  const auto out =
      run_through(parser, {advanced_simple + vop(intra, 20), vop(predicted, 23),
                           vop(bidirectional, 21), vop(bidirectional, 22), vop(predicted, 1, "1"),
                           vop(bidirectional, 24), vop(bidirectional, 0, "1")});
  EXPECT_THAT(times_in_ms(out), ElementsAre(40, 160, 80, 120, 280, 200, 240));
  for (std::size_t i = 1; i < out.size(); ++i) {
    EXPECT_LE(out[i]->dts, out[i]->pts) << i;
    EXPECT_GT(out[i]->dts, out[i - 1]->dts) << i;
  }
}

TEST(M4vParse, KeepsTheTimestampsOfUpstreamAndSpreadsBursts) {
  M4vParser parser;
  parser.push(make_buffer(configuration() + vop(intra, 0), 5000 * GST_MSECOND));
  parser.push(
      make_buffer(vop(predicted, 1) + vop(predicted, 2) + vop(predicted, 3), 5033 * GST_MSECOND));
  parser.push(make_buffer(vop(predicted, 4), 5100 * GST_MSECOND));
  parser.push(make_buffer(vop(predicted, 5), 5200 * GST_MSECOND));
  EXPECT_THAT(times_in_ms(run_through(parser, {})),
              ElementsAre(5000, 5033, 5073, 5113, 5114, 5200));
}

TEST(M4vParse, ForgetsHalfAFrameAndTheTimeOnAFlush) {
  M4vParser parser;
  push_all(parser, {configuration() + vop(intra, 0), vop(predicted, 9), vop(predicted, 10)});
  push_all(parser, Chunks(400, ByteVector(10, 0xAA)));
  pull_all(parser);
  parser.flush();
  const Chunks frames{vop(intra, 20), vop(predicted, 21), vop(predicted, 22)};
  push_all(parser, frames);
  const auto out = pull_all(parser);
  EXPECT_THAT(bytes_of(out), ElementsAre(frames[0], frames[1]));
  EXPECT_THAT(times_in_ms(out), ElementsAre(0, 40));
}

TEST(M4vParse, CutsEndlessDataAtTheLimit) {
  M4vParser parser;
  const auto out = run_through(parser, Chunks(34 << 8, ByteVector(4096)));
  ASSERT_EQ(out.size(), 3U);
  EXPECT_EQ(gst_buffer_get_size(out[0].get()), 16U << 20);
  EXPECT_EQ(gst_buffer_get_size(out[2].get()), 2U << 20);
  EXPECT_THAT(parser.messages().texts(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("16 MiB")));
}

TEST(M4vParse, KeepsEveryByteOfDamagedHeaders) {
  const ByteVector sound = configuration() + group(0, 1) + vop(intra, 0) + vop(bidirectional, 1);
  for (std::size_t bit = 0; bit < sound.size() * 8; ++bit) {
    ByteVector stream = sound;
    stream[bit / 8] ^= 1U << bit % 8;
    M4vParser parser;
    ASSERT_EQ(joined(bytes_of(run_through(parser, {stream}))), stream) << bit;
  }
}

TEST(M4vParse, FeedsDecodersAndMuxers) {
  const TempDir dir;
  for (const std::string encoder : {"avenc_mpeg4", "avenc_mpeg4 max-bframes=2"}) {
    write_file(dir / "in.m4v", joined(encode(encoder, 30)));
    const std::string source = "filesrc location=" + dir / "in.m4v";
    const Chunks pictures = output_of(source + " ! mpeg4videoparse ! avdec_mpeg4");
    ASSERT_EQ(pictures.size(), 30U);
    for (const char* rest : {"", " ! mp4mux faststart=true ! qtdemux",
                             " ! matroskamux streamable=true ! matroskademux"}) {
      EXPECT_TRUE(output_of(source + " ! cammetam4vparse" + rest + " ! avdec_mpeg4") == pictures)
          << encoder << rest;
    }
  }
}

TEST(M4vParse, SeeksInAFile) {
  const TempDir dir;
  const Chunks frames = encode("avenc_mpeg4 gop-size=10", 100);
  write_file(dir / "in.m4v", joined(frames));
  Pipeline pipeline("filesrc location=" + dir / "in.m4v" + " ! cammetam4vparse ! fakesink name=s");
  const Tap& tap = pipeline.tap("s");
  pipeline.run();
  ASSERT_TRUE(gst_element_seek_simple(
      pipeline.get(), GST_FORMAT_TIME,
      static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE), 2100 * GST_MSECOND));
  pipeline.run();

  const auto out = tap.buffers();
  ASSERT_GT(out.size(), 100U);
  EXPECT_LE(out[100]->pts, 2100 * GST_MSECOND);
  for (std::size_t i = 0; i < out.size(); ++i) {
    ASSERT_TRUE(bytes_of(out[i]) == frames.at((out[i]->pts / GST_MSECOND + 20) / 40))
        << i << ' ' << out[i]->pts;
  }
  EXPECT_THAT(pipeline.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
}

}  // namespace
}  // namespace cammeta
