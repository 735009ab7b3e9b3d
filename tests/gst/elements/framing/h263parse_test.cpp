// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gmock/gmock.h>

#include "tests/gst/elements/framing/streams.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Header = Series3000Header;

struct Parser : Harness {
  explicit Parser(const std::string& properties = "message-trigger=record")
      : Harness("vivotekh263parse " + properties, "video/x-vivotek-h263") {}
};

TEST(H263Parse, RewritesTheHeaderAndAttachesTheRecord) {
  Parser parser("camera-id=door");
  const auto out = run_through(
      parser, {Header{.temporal_reference = 5, .input = true}.picture("101100 11110000"),
               Header{.millisecond = 40, .format = 3, .predicted = true}.picture("111111")});
  ASSERT_EQ(out.size(), 2U);
  // The start code, TR, PTYPE, PQUANT, CPM and PEI; after the macroblocks, the old padding.
  EXPECT_EQ(bytes_of(out[0].get()),
            binary("0000000000000000 100000 00000101 1000001000000 00111 0 0 101100 11110000 0"));
  EXPECT_FALSE(GST_BUFFER_FLAG_IS_SET(out[0].get(), GST_BUFFER_FLAG_DELTA_UNIT));
  EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(out[1].get(), GST_BUFFER_FLAG_DELTA_UNIT));
  expect_output_caps(parser, "video/x-h263,variant=itu,h263version=h263,width=352,height=288");

  const Record record = record_of(out[0].get()).value_or(Record());
  EXPECT_EQ(record.get(fields::local_time), epoch_ms * 1000);
  EXPECT_EQ(record.get(fields::text), "Lobby");
  EXPECT_EQ(record.get(fields::inputs), 1U);
  EXPECT_EQ(record.get(fields::camera_id), "door");
  EXPECT_EQ(parser.messages().records().size(), 2U);
  EXPECT_EQ(parser.messages().named("cammeta-reset").size(), 1U);
  EXPECT_THAT(parser.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
}

TEST(H263Parse, TakesEveryChunkingAndNoFalseStartCode) {
  const std::string group_of_blocks = "1111111 0000000000000000 1 00001 00" + std::string(40, '1');
  const std::string zeros = "0000010" + std::string(18, '0') + "100000" + std::string(12, '1');
  const Chunks pictures{Header{}.picture(group_of_blocks),
                        Header{.millisecond = 40, .text = "\x80\x81"}.picture("1"),
                        Header{.millisecond = 80}.picture(),
                        Header{.millisecond = 120, .quantizer = 0, .text = ""}.picture(),
                        Header{.millisecond = 160, .windows = "0000001 0000001" + zeros}.picture(),
                        Header{.millisecond = 200, .text = ""}.picture("1")};
  ASSERT_NE(as_text(pictures[0]).find({"\0\0\x84", 3}), std::string_view::npos);
  ASSERT_NE(as_text(pictures[3]).find({"\0\0\x81", 3}, 1), std::string_view::npos);
  ASSERT_NE(as_text(pictures[4]).find({"\0\0\x83", 3}), std::string_view::npos);

  const ByteVector stream = hex("ff 00 00 84 00") + joined(pictures);
  for (std::size_t size = 1; size <= stream.size(); ++size) {
    Parser parser;
    const auto out = run_through(parser, cut_into(stream, size));
    ASSERT_THAT(times_in_ms(out), ElementsAre(0, 40, 80, 120, 160, 200)) << size;
    ASSERT_EQ(parser.stat("records"), pictures.size()) << size;
  }
}

TEST(H263Parse, GivesTheSamePicturesAsTheStandardStreamInAnyYear) {
  const TempDir dir;
  for (const auto& [width, height] : {std::pair(176, 144), std::pair(352, 288)}) {
    Chunks pictures = encode("avenc_h263 ps=200", 16, width, height);
    write_file(dir / "standard", joined(pictures));
    for (unsigned year = 2000; ByteVector & picture : pictures) {
      picture = Header{.year = year++}.over(picture);
    }
    write_file(dir / "vivotek", joined(pictures));
    const Chunks decoded =
        output_of("filesrc location=" + dir / "vivotek" + " ! vivotekh263parse ! avdec_h263");
    EXPECT_EQ(decoded.size(), 16U);
    EXPECT_TRUE(decoded ==
                output_of("filesrc location=" + dir / "standard" + " ! h263parse ! avdec_h263"));
  }
}

TEST(H263Parse, PassesPlainH263WithNoRecord) {
  const std::pair<const char*, int> cases[] = {{"avenc_h263 ps=200", 176}, {"avenc_h263p", 200}};
  for (const auto& [encoder, width] : cases) {
    const Chunks pictures = encode(encoder, 40, width, 144);
    Parser parser;
    const auto out = run_through(parser, cut_into(joined(pictures), 100));
    ASSERT_EQ(bytes_of(out), pictures);
    expect_output_caps(parser, "video/x-h263,height=144,width=" + std::to_string(width));
    EXPECT_FALSE(GST_BUFFER_FLAG_IS_SET(out[0].get(), GST_BUFFER_FLAG_DELTA_UNIT));
    EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(out[1].get(), GST_BUFFER_FLAG_DELTA_UNIT));
    EXPECT_NEAR(static_cast<double>(times_in_ms(out).back()), 39 * 40, 34) << encoder;
    EXPECT_EQ(parser.stat("records"), 0U);
    EXPECT_THAT(parser.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
  }
}

TEST(H263Parse, WarnsOnceAboutASizeThatIsNotDefined) {
  for (const Header& header : {Header{.format = 0}, Header{.millisecond = {}, .format = 7}}) {
    Parser parser;
    EXPECT_EQ(run_through(parser, Chunks(3, header.picture())).size(), 3U);
    EXPECT_EQ(parser.messages().records().size(), 3U);
    EXPECT_THAT(parser.messages().texts(GST_MESSAGE_WARNING),
                ElementsAre(HasSubstr("not standard")));
  }
}

TEST(H263Parse, StaysMonotonicWhenTheClockIsSet) {
  Parser parser;
  const auto out =
      run_through(parser, {Header{}.picture(), Header{.millisecond = 100}.picture(),
                           Header{.second = 3}.picture(), Header{.second = 4}.picture(),
                           Header{.year = 4095}.picture()});
  EXPECT_THAT(times_in_ms(out), ElementsAre(0, 100, 200, 1200, 2200));
}

TEST(H263Parse, CountsTemporalReferencesWhereThereAreNoMilliseconds) {
  Chunks pictures;
  for (const unsigned reference : {250, 253, 0, 6}) {
    pictures.push_back(Header{.millisecond = {}, .temporal_reference = reference}.picture());
  }
  Parser parser;
  EXPECT_THAT(times_in_ms(run_through(parser, pictures)), ElementsAre(0, 100, 200, 400));
}

TEST(H263Parse, LetsTheVideoFlowPastADamagedHeader) {
  ByteVector cut = Header{}.picture();
  cut.resize(15);
  Parser parser;
  const auto out = run_through(parser, {Header{}.picture(), cut, Header{.second = 62}.picture(),
                                        Header{.millisecond = 120}.picture()});
  ASSERT_EQ(out.size(), 4U);
  EXPECT_EQ(bytes_of(out[1].get()), cut);
  EXPECT_EQ(bytes_of(out[2].get()), bytes_of(out[0].get()));
  EXPECT_EQ(parser.stat("damaged"), 2U);
  EXPECT_EQ(parser.stat("records"), 3U);
}

TEST(H263Parse, KeepsRecordsWithTheirStream) {
  Parser parser("message-trigger=change");
  push_all(parser, Chunks(3, Header{}.picture()));
  parser.flush();
  EXPECT_EQ(pull_all(parser).size(), 2U);
  EXPECT_EQ(parser.messages().named("cammeta-reset").size(), 1U);

  push_all(parser, {Header{.second = 50}.picture()});
  parser.send(gst_event_new_stream_start("next"));
  EXPECT_THAT(times_in_ms(pull_all(parser)), ElementsAre(0));
  EXPECT_EQ(parser.messages().records().size(), 2U);
  EXPECT_EQ(parser.messages().named("cammeta-reset").size(), 2U);
}

TEST(H263Parse, PostsStreamTimesForAFile) {
  const TempDir dir;
  write_file(dir / "in", joined(series_3000_clip()));
  Pipeline pipeline("filesrc location=" + dir / "in" + " ! vivotekh263parse ! fakesink");
  pipeline.run();
  const auto messages = pipeline.messages().named("cammeta");
  ASSERT_EQ(messages.size(), clip_frames);
  for (guint64 i = 0, time = 0; i < messages.size(); ++i) {
    gst_structure_get_uint64(gst_message_get_structure(messages[i]), "stream-time", &time);
    EXPECT_EQ(time, i * 40 * GST_MSECOND);
  }
}

}  // namespace
}  // namespace cammeta
