// SPDX-License-Identifier: LGPL-2.1-or-later
// Every picture size of the 3000 series, through the parser, the demuxer and the inserter.

#include <gmock/gmock.h>

#include <ostream>

#include "meta/meta.h"
#include "tests/gst/elements/framing/demux_rig.h"
#include "vendors/vivotek/vivotek.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct NamedSize {
  const char* name;
  unsigned format;
  unsigned extended_format;
  int width;
  int height;
};

std::ostream& operator<<(std::ostream& out, const NamedSize& size) { return out << size.name; }

constexpr NamedSize sizes[] = {
    {"Qsif", 1, 0, 176, 120},      {"Qcif", 2, 0, 176, 144},       {"Cif", 3, 0, 352, 288},
    {"Sif", 4, 0, 352, 240},       {"Qcmos", 5, 0, 160, 120},      {"Cmos", 6, 0, 320, 240},
    {"NtscD1", 7, 0, 704, 480},    {"NtscHalfD1", 7, 1, 704, 240}, {"PalD1", 7, 2, 704, 576},
    {"PalHalfD1", 7, 3, 704, 288}, {"Vga", 7, 4, 640, 480}};

std::string digits_of(Bytes bytes) {
  std::string digits;
  for (const std::uint8_t byte : bytes) digits += bits(byte, 8);
  return digits;
}

// The places of fields in an H.263+ header.
constexpr std::size_t plus_format_at = 41;
constexpr std::size_t plus_custom_clock_at = 44;
constexpr std::size_t plus_type_at = 59;
constexpr std::size_t plus_rounding_at = 64;

// An intra and two predicted pictures with GOB headers. The 3000 series has only one kind of
// rounding, so that flag is cleared, which leaves a valid stream.
Chunks standard_pictures(const NamedSize& size, bool keep_rounding = false) {
  Chunks pictures = output_of(
      "videotestsrc horizontal-speed=3 num-buffers=3 ! video/x-raw,format=I420,"
      "framerate=30000/1001,width=" +
      std::to_string(size.width) + ",height=" + std::to_string(size.height) +
      " ! avenc_h263p ps=200 bitrate=100000"
      " ! video/x-h263,annex-f=false,annex-i=false,annex-j=false,annex-t=false");
  for (ByteVector& picture : pictures) {
    if (!keep_rounding) picture[plus_rounding_at / 8] &= 0x7F;
  }
  return pictures;
}

// The same macroblocks under the camera's header.
Chunks camera_pictures(const NamedSize& size, const Chunks& standard) {
  Chunks pictures;
  for (const ByteVector& picture : standard) {
    const std::string digits = digits_of(picture);
    const std::size_t quantizer_at = 69 + (digits.substr(plus_format_at, 3) == "110" ? 23 : 0) +
                                     (digits[plus_custom_clock_at] == '1' ? 10 : 0);
    const auto index = static_cast<unsigned>(pictures.size());
    const Series3000Header header{
        .millisecond = 40 * index,
        .temporal_reference = index,
        .format = size.format,
        .extended_format = size.extended_format,
        .predicted = digits.substr(plus_type_at, 3) == "001",
        .quantizer = static_cast<unsigned>(std::stoul(digits.substr(quantizer_at, 5), nullptr, 2))};
    pictures.push_back(header.picture(digits.substr(quantizer_at + 6)));
  }
  return pictures;
}

std::size_t count_aligned_gobs(const Chunks& pictures) {
  const ByteVector all = joined(pictures);
  std::size_t count = 0;
  for (std::size_t at = 0; at + 2 < all.size(); ++at) {
    count += all[at] == 0 && all[at + 1] == 0 && all[at + 2] >= 0x84 ? 1 : 0;
  }
  return count;
}

Chunks decode(const Chunks& pictures) {
  Harness decoder("avdec_h263", "video/x-h263,variant=itu");
  return bytes_of(run_through(decoder, pictures));
}

// What cammetainsert makes of the pictures, each of which has a record.
Chunks insert_into(Harness& inserter, const Chunks& pictures) {
  Record record;
  record.set(fields::local_time, epoch_ms * 1000);
  for (const ByteVector& picture : pictures) {
    BufferPtr buffer = make_buffer(picture);
    attach_meta(buffer.get(), record);
    inserter.push(std::move(buffer));
  }
  return bytes_of(pull_all(inserter));
}

class PictureSizes : public testing::TestWithParam<NamedSize> {
 protected:
  void expect_the_standard_pictures(const Chunks& pictures) const {
    EXPECT_TRUE(decode(pictures) == decoded_);
    EXPECT_EQ(count_aligned_gobs(pictures), count_aligned_gobs(standard_));
  }

  const Chunks standard_ = standard_pictures(GetParam());
  const Chunks decoded_ = decode(standard_);
};

TEST_P(PictureSizes, DecodeBitForBitAfterEachElement) {
  const NamedSize& size = GetParam();
  ASSERT_EQ(decoded_.size(), 3U);
  ASSERT_GT(count_aligned_gobs(standard_), 0U);
  const Chunks camera = camera_pictures(size, standard_);
  const std::string caps =
      "video/x-h263,width=" + std::to_string(size.width) + ",height=" + std::to_string(size.height);

  Harness parser("vivotekh263parse", "video/x-vivotek-h263");
  expect_the_standard_pictures(bytes_of(run_through(parser, camera)));
  expect_output_caps(parser, caps);
  EXPECT_THAT(parser.messages().texts(GST_MESSAGE_WARNING), IsEmpty());

  DemuxRig demuxer;
  for (std::int64_t ms = 0; const ByteVector& picture : camera) {
    demuxer.push({.fourcc = "H263", .ms = ms += 40, .bitstream = picture});
  }
  expect_the_standard_pictures(bytes_of(demuxer.video.buffers));
  expect_caps(demuxer.video.caps(), caps);

  Harness inserter("cammetainsert format=vivotek", "video/x-h263");
  Harness reader("vivotekh263parse", "video/x-vivotek-h263");
  const auto read_back = run_through(reader, insert_into(inserter, standard_));
  expect_the_standard_pictures(bytes_of(read_back));
  for (const BufferPtr& buffer : read_back) {
    const Record record = record_of(buffer.get()).value_or(Record());
    EXPECT_EQ(record.get(vivotek::picture_format), size.format);
    EXPECT_EQ(record.get(vivotek::extended_format).value_or(0), size.extended_format);
  }
}

INSTANTIATE_TEST_SUITE_P(Series3000, PictureSizes, testing::ValuesIn(sizes),
                         testing::PrintToStringParamName());

TEST(InsertedSizes, BaselineCodesAreTranslatedOrRefused) {
  Harness inserter("cammetainsert format=vivotek", "video/x-h263");
  Harness reader("vivotekh263parse", "video/x-vivotek-h263");
  run_through(reader, insert_into(inserter, encode("avenc_h263", 1, 704, 576)));
  expect_output_caps(reader, "video/x-h263,h263version=h263,width=704,height=576");
  EXPECT_EQ(reader.stat("records"), 1U);

  // Sub-QCIF has the code that means QSIF to Vivotek.
  const Chunks small = encode("avenc_h263", 1, 128, 96);
  EXPECT_EQ(insert_into(inserter, small), small);
  EXPECT_THAT(inserter.messages().texts(GST_MESSAGE_WARNING),
              ElementsAre(HasSubstr("picture sizes")));
}

TEST(InsertedSizes, TheEncoderIsAskedForPlainPictures) {
  Pipeline pipeline(
      "cammetatestsrc num-buffers=3 ! video/x-raw,width=352,height=240 ! avenc_h263p gop-size=1 ! "
      "cammetainsert format=vivotek ! vivotekh263parse ! avdec_h263 ! fakesink name=sink");
  const Tap& tap = pipeline.tap("sink");
  pipeline.run();
  ASSERT_EQ(tap.records().size(), 3U);
  for (const Record& record : tap.records()) EXPECT_EQ(record.get(vivotek::picture_format), 4U);
  EXPECT_THAT(pipeline.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
}

TEST(InsertedSizes, APictureWithTheOtherRoundingKeepsItsHeader) {
  const Chunks standard = standard_pictures(sizes[0], true);
  Harness inserter("cammetainsert format=vivotek", "video/x-h263");
  Harness reader("vivotekh263parse", "video/x-vivotek-h263");
  EXPECT_TRUE(decode(bytes_of(run_through(reader, insert_into(inserter, standard)))) ==
              decode(standard));
  EXPECT_EQ(reader.stat("records"), 2U);
  EXPECT_THAT(inserter.messages().texts(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("rounding")));
}

}  // namespace
}  // namespace cammeta
