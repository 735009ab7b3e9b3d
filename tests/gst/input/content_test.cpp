// SPDX-License-Identifier: LGPL-2.1-or-later
// The parts of reading a byte stream that cammeta-dump's output cannot show.

#include "input/content/content.h"

#include <gst/check/gstharness.h>
#include <gtest/gtest.h>

#include <vector>

#include "input/content/jpeg_cutter.h"
#include "input/element_choice.h"
#include "tests/support/bytes.h"
#include "tools/dump/pipeline/our_elements.h"

namespace cammeta {
namespace {

// A thumbnail in APP1, a frame header of `width` x 16, and two scans with stuffing and a restart.
ByteVector picture(const char* width) {
  return hex("ff d8  ff e1 00 06 ff d8 ff d9  ff c2 00 0b 08 00 10") + hex(width) +
         hex("01 01 11 00  ff da 00 08 01 01 00 00 00 00  12 ff 00 ff d0 34"
             "ff c4 00 04 ff d9  ff da 00 08 01 01 00 01 3f 00  56 ff d9");
}

ByteVector part(const ByteVector& body) {
  return ascii("--boundary\r\nContent-Length: 1\r\n\r\n") + body + ascii("\r\n");
}

template <typename Take>
void in_pieces(Bytes bytes, std::size_t size, Take take) {
  for (std::size_t at = 0; at < bytes.size(); at += size) {
    if (!take(bytes.subspan(at, std::min(size, bytes.size() - at)))) return;
  }
}

class CutterTest : public testing::Test {
 protected:
  CutterTest() {
    const ObjectPtr<GstElement> cutter(
        GST_ELEMENT(gst_object_ref_sink(new_jpeg_cutter(JpegCut::pictures, true))));
    harness_.reset(gst_harness_new_with_element(cutter.get(), "sink", "src"));
    gst_harness_set_src_caps_str(harness_.get(), "multipart/x-mixed-replace");
  }

  bool push(Bytes bytes, GstClockTime time = GST_CLOCK_TIME_NONE) {
    GstBuffer* buffer = gst_buffer_new_memdup(bytes.data(), bytes.size());
    buffer->pts = time;
    return gst_harness_push(harness_.get(), buffer) == GST_FLOW_OK;
  }

  void expect_picture(const ByteVector& bytes, GstClockTime time) {
    const BufferPtr buffer(gst_harness_try_pull(harness_.get()));
    ASSERT_TRUE(buffer);
    EXPECT_EQ(copy_of(BufferMap(buffer.get()).bytes()), bytes);
    EXPECT_EQ(buffer->pts, time);
  }

  int width() const {
    const CapsPtr caps(gst_pad_get_current_caps(harness_->sinkpad));
    int width = 0;
    gst_structure_get_int(gst_caps_get_structure(caps.get(), 0), "width", &width);
    return width;
  }

  Owned<GstHarness, gst_harness_teardown> harness_;
};

TEST_F(CutterTest, APictureLeavesAtItsEndWithThatTimeAndItsSize) {
  push(ascii("\r\n") + picture("00 20"), 5 * GST_SECOND);
  expect_picture(picture("00 20"), 5 * GST_SECOND);
  EXPECT_EQ(width(), 32);
  push(part(picture("00 40")), 6 * GST_SECOND);
  expect_picture(picture("00 40"), 6 * GST_SECOND);
  EXPECT_EQ(width(), 64);
}

TEST_F(CutterTest, APictureWithoutItsEndIsDroppedInAnyChunking) {
  const ByteVector whole = picture("00 20");
  const ByteVector stream =
      part(whole) + part(copy_of(Bytes(whole).first(whole.size() - 2))) + part(whole);
  GstClockTime time = 0;
  for (const std::size_t size : {1, 2, 7, 1000}) {
    in_pieces(stream, size, [&](Bytes piece) { return push(piece); });
    for (int i = 0; i < 2; ++i, time += 40 * GST_MSECOND) expect_picture(whole, time);
    EXPECT_EQ(gst_harness_buffers_in_queue(harness_.get()), 0U);
  }
}

TEST(RecognizerTest, KnowsMultipartAtTheFirstPictureInAnyChunking) {
  const ByteVector header = ascii("HTTP/1.0 200 OK\r\nServer: camera\r\n\r\n");
  for (const std::size_t size : {1, 3, 1000}) {
    ContentRecognizer recognizer;
    bool is_known = false;
    in_pieces(header + part(picture("00 20")), size,
              [&](Bytes piece) { return !(is_known = recognizer.add(piece)); });
    ASSERT_TRUE(is_known);
    EXPECT_EQ(media_type_of(recognizer.content().caps.get()), "multipart/x-mixed-replace");
    EXPECT_EQ(recognizer.content().offset, header.size());
    EXPECT_TRUE(starts_with(recognizer.head(), "--boundary"));
  }
}

bool is_ours(GstElement* floating) {
  return dump::is_ours(ObjectPtr<GstObject>(GST_OBJECT(gst_object_ref_sink(floating))).get());
}

TEST(OurElementsTest, EveryElementOfThePluginIsOursAndNoOther) {
  const Owned<GList, gst_plugin_feature_list_free> features(
      gst_registry_get_feature_list_by_plugin(gst_registry_get(), "cammeta"));
  std::vector<const char*> names{"vivotekdemux", "vivotekh263parse", "axisseiparse"};
  for (const GList* each = features.get(); each; each = each->next) {
    if (GST_IS_ELEMENT_FACTORY(each->data)) names.push_back(GST_OBJECT_NAME(each->data));
  }
  EXPECT_GT(names.size(), 12U);
  for (const char* name : names)
    EXPECT_TRUE(is_ours(gst_element_factory_make(name, nullptr))) << name;
  EXPECT_TRUE(is_ours(new_jpeg_cutter(JpegCut::heads, false)));
  EXPECT_FALSE(is_ours(gst_element_factory_make("queue", nullptr)));
  EXPECT_FALSE(is_ours(gst_pipeline_new(nullptr)));
}

}  // namespace
}  // namespace cammeta
