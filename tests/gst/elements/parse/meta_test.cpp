// SPDX-License-Identifier: LGPL-2.1-or-later
// What the meta carries besides plain values, and where it must not go.

#include "meta/structure.h"
#include "tests/gst/elements/parse/streams.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

BufferPtr with_meta(const Record& record) {
  BufferPtr buffer = make_buffer(h264_slice());
  attach_meta(buffer.get(), record);
  return buffer;
}

TEST(Meta, SaysWhatThereIsNoneOfAnyMore) {
  Record record;
  record.set(fields::tamper, false);
  record.derive_motion();
  const BufferPtr copy(gst_buffer_copy(with_meta(record).get()));
  EXPECT_EQ(record_in(copy).none(), record.none());
  EXPECT_THAT(StringPtr(gst_structure_to_string(find_meta(copy.get()))).get(),
              HasSubstr("cleared=(string)< motion, windows >"));
}

TEST(Meta, AnApplicationCanWriteObjectsClassesAndRules) {
  const StructurePtr structure(gst_structure_from_string(
      "record, classes=<person,dog>, rules=<\"Device/Light\">, cleared=<motion>, "
      "objects=<[object,id=7,class=person,confidence=0.8,x=0.25,y=0.1,width=0.5,height=2.0],"
      "[object,id=8]>",
      nullptr));
  Record record;
  read_structure(structure.get(), record);
  const Record back = record_in(with_meta(record));
  EXPECT_THAT(back.texts(fields::classes), ElementsAre("person", "dog"));
  EXPECT_THAT(back.texts(fields::rules), ElementsAre("Device/Light"));
  EXPECT_TRUE(back.none().contains(fields::motion));
  ASSERT_EQ(back.objects().size(), 2U);
  EXPECT_EQ(back.objects()[0], (Object{7, "person", 8000, Box{2500, 1000, 5000, 10000}}));
  EXPECT_EQ(back.objects()[1], Object{8});
}

TEST(Meta, FollowsOnlyACopy) {
  Record record;
  record.set(fields::motion, true);
  const BufferPtr camera = with_meta(record);
  const BufferPtr wall(gst_buffer_new());
  GstMeta* meta = gst_buffer_get_meta(camera.get(), meta_info()->api);
  meta->info->transform_func(wall.get(), meta, camera.get(),
                             g_quark_from_static_string("gst-video-matrix"), nullptr);
  EXPECT_EQ(count_metas(wall.get()), 0);
}

TEST(Meta, DoesNotEndUpOnAWallOfCameras) {
  Pipeline pipeline(
      "compositor name=wall sink_1::xpos=160 ! fakesink name=sink "
      "cammetatestsrc num-buffers=3 ! video/x-raw,width=160,height=120 ! wall. "
      "cammetatestsrc num-buffers=3 ! video/x-raw,width=160,height=120 ! wall.");
  const Tap& sink = pipeline.tap("sink");
  pipeline.run();
  EXPECT_EQ(sink.buffers().size(), 3U);
  EXPECT_THAT(sink.records(), IsEmpty());
}

Record read_text(const std::string& element, const ByteVector& sent) {
  Harness harness(element, rtp_caps);
  const ByteVector item = text_item(std::string(as_text(sent)));
  return record_in(harness.pass(make_buffer(Rtp{.extension = item}.bytes())));
}

TEST(TextEncoding, ConvertsTheTextAndKeepsItsBytes) {
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"ISO-8859-1", "54 fc 72", "Tür"},
      {"BIG5", "a4 6a aa f9", "大門"},
      {"GBK", "b4 f3 c3 c5", "大门"},
      {"SHIFT_JIS", "93 fc 8c fb", "入口"},
      {"GBK", "c3 c5", "门"},
      {"GBK", "c2 a5", "楼"},            // valid UTF-8 by chance
      {"GBK", "b4 f3 c3", "大\uFFFD"}};  // cut short by the camera
  for (const auto& [encoding, bytes, text] : cases) {
    const Record record =
        read_text(std::string("cammetaparse text-encoding=") + encoding, hex(bytes));
    EXPECT_EQ(record.get(fields::text), text);
    EXPECT_EQ(copy_of(record.get(fields::text_raw).value_or(Bytes{})), hex(bytes));
  }
}

TEST(TextEncoding, WithoutItOnlyTextThatIsNotUtf8HasRawBytes) {
  const Record latin = read_text("cammetaparse", hex("54 fc 72"));
  EXPECT_EQ(latin.get(fields::text), "T\uFFFDr");
  EXPECT_EQ(copy_of(latin.get(fields::text_raw).value_or(Bytes{})), hex("54 fc 72"));
  EXPECT_FALSE(read_text("cammetaparse", ascii("Tür")).has(fields::text_raw));
}

TEST(TextEncoding, RecoversTheTextOfAStoredRecordAndLeavesUtf8Alone) {
  for (const char* sent : {"T\xFCr", "Tür"}) {
    Record record;
    record.set(fields::text, sent);
    Harness writer("cammetainsert", h264_caps);
    const ByteVector stored = bytes_of(writer.pass(with_meta(record)).get());
    Harness reader("cammetaparse text-encoding=latin1", h264_caps);
    EXPECT_EQ(record_in(reader.pass(make_buffer(stored))).get(fields::text), "Tür");
  }
}

}  // namespace
}  // namespace cammeta
