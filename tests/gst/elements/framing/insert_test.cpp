// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetainsert's negotiation, and where in a frame it puts what.

#include <gmock/gmock.h>

#include "meta/meta.h"
#include "tests/gst/elements/framing/streams.h"
#include "tests/support/frames.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

BufferPtr with_record(const ByteVector& frame, std::string_view text = "Dock") {
  Record record;
  record.set_utc(epoch_ms * 1000);
  record.set(fields::text, text);
  BufferPtr buffer = make_buffer(frame, 0);
  attach_meta(buffer.get(), record);
  return buffer;
}

void set_format(Harness& inserter, const char* format) {
  gst_util_set_object_arg(G_OBJECT(inserter.element()), "format", format);
}

bool is_data_packet(Harness& inserter) {
  const ByteVector out = bytes_of(inserter.pass(with_record(jpeg_frame({}))).get());
  const bool has_fourcc = as_text(out).substr(4, 4) == "JPEG";
  expect_output_caps(inserter, has_fourcc ? "application/x-vivotek" : "image/jpeg");
  return has_fourcc;
}

TEST(Insert, RenegotiatesWhenTheFormatChanges) {
  Harness inserter("cammetainsert", "image/jpeg");
  EXPECT_FALSE(is_data_packet(inserter));

  gst_harness_set_sink_caps_str(inserter.get(), "application/x-vivotek");
  set_format(inserter, "vivotek");
  EXPECT_TRUE(is_data_packet(inserter));

  gst_harness_set_sink_caps_str(inserter.get(), "image/jpeg");
  set_format(inserter, "axis");
  EXPECT_FALSE(is_data_packet(inserter));
  EXPECT_THAT(inserter.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
}

TEST(Insert, KeepsTheOldFormatWhileDownstreamTakesNoOther) {
  Harness inserter("cammetainsert format=vivotek", "image/jpeg");
  gst_harness_set_sink_caps_str(inserter.get(), "application/x-vivotek");
  EXPECT_TRUE(is_data_packet(inserter));

  set_format(inserter, "native");
  EXPECT_TRUE(is_data_packet(inserter));
  EXPECT_TRUE(is_data_packet(inserter));
  EXPECT_THAT(inserter.messages().texts(GST_MESSAGE_WARNING),
              ElementsAre(HasSubstr("format=native cannot give the caps")));

  gst_harness_set_sink_caps_str(inserter.get(), "image/jpeg");
  EXPECT_FALSE(is_data_packet(inserter));
}

TEST(Insert, KeepsAPrefixUnitDirectlyBeforeItsSlice) {
  const ByteVector prefix = hex("00000001 6e c08007 20");
  Harness inserter("cammetainsert", "video/x-h264,stream-format=byte-stream,alignment=nal");
  inserter.push(make_buffer(prefix, 0));
  inserter.push(with_record(h264_slice()));
  // One that no slice follows is not lost.
  const Chunks out = bytes_of(run_through(inserter, {prefix}));
  ASSERT_EQ(out.size(), 4U);
  EXPECT_TRUE(starts_with(out[0], {"\0\0\0\1\x06", 5}));
  EXPECT_THAT(Chunks(out.begin() + 1, out.end()), ElementsAre(prefix, h264_slice(), prefix));
}

TEST(Insert, WritesVivoteksTextInTheCamerasOwnEncoding) {
  const std::string big5 = "\xa4\x6a\xaa\xf9";
  const std::pair<const char*, ByteVector> cases[] = {
      {"image/jpeg", jpeg_frame({})}, {"video/x-h263", Series3000Header{}.picture()}};
  for (const auto& [caps, frame] : cases) {
    Harness inserter("cammetainsert format=vivotek", caps);
    const ByteVector out = bytes_of(inserter.pass(with_record(frame, big5)).get());
    EXPECT_NE(as_text(out).find(big5), std::string_view::npos) << caps;
  }
}

}  // namespace
}  // namespace cammeta
