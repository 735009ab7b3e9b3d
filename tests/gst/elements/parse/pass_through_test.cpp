// SPDX-License-Identifier: LGPL-2.1-or-later
// The video leaves as it came, with one meta for each picture that has a record.

#include "frame/frame_reader.h"
#include "tests/gst/elements/parse/streams.h"
#include "tests/support/specimens.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

BufferPtr in_pieces(Bytes bytes, std::size_t first, std::size_t others) {
  BufferPtr buffer(gst_buffer_new());
  for (std::size_t size = first; !bytes.empty(); size = others) {
    const Bytes piece = bytes.first(std::min(size, bytes.size()));
    buffer.reset(gst_buffer_append(buffer.release(), make_buffer(piece).release()));
    bytes = bytes.subspan(piece.size());
  }
  return buffer;
}

std::vector<Specimen> element_specimens() {
  std::vector<Specimen> all = specimens();
  std::erase_if(all, [](const Specimen& each) { return caps_for(each.format).empty(); });
  return all;
}

TEST(PassThrough, TheMetaAndTheMessageHoldWhatTheLibraryReads) {
  for (const Specimen& specimen : element_specimens()) {
    SCOPED_TRACE(specimen.name);
    FrameReader reader(all_vendors());
    reader.read(specimen.format, specimen.frame);
    Harness harness("cammetaparse", caps_for(specimen.format));
    const BufferPtr in = at_ms(specimen.frame, 40);
    GST_BUFFER_FLAG_SET(in.get(), GST_BUFFER_FLAG_DELTA_UNIT | GST_BUFFER_FLAG_MARKER);
    const BufferPtr out = harness.pass(BufferPtr(gst_buffer_ref(in.get())));

    expect_same_buffer(in.get(), out.get());
    EXPECT_EQ(count_metas(in.get()), 0);
    EXPECT_EQ(count_metas(out.get()), 1);
    EXPECT_EQ(record_in(out), *reader.record());
    EXPECT_THAT(harness.messages().records(), ElementsAre(*reader.record()));
    EXPECT_EQ(reference_time_us(out.get()), reader.record()->get(fields::unix_us));
  }
}

TEST(PassThrough, TheStructureHasTheDocumentedTypes) {
  Harness harness("axisseiparse", h264_caps);
  const BufferPtr out = harness.pass(
      at_ms(h264_sei(axis_time()) + h264_frame(axis_triggers("IO0:1;M2:1;ML2:050")), 0));
  GstCustomMeta* meta = gst_buffer_get_custom_meta(out.get(), "GstCamMeta");
  const StructurePtr expected(gst_structure_from_string(
      "GstCamMeta, vendor=axis, carrier=h264-sei, utc-time=(string)2011-09-16T16:27:56.000Z, "
      "unix-us=(gint64)1316190476000000, motion=true, inputs=(uint)1, inputs-known=(uint)1, "
      "windows=<[window, id=(uint)2, alert=true, level=(uint)50]>",
      nullptr));
  EXPECT_TRUE(gst_structure_is_subset(gst_custom_meta_get_structure(meta), expected.get()));
  const gchar* const* tags = gst_meta_api_type_get_tags(meta->meta.info->api);
  EXPECT_TRUE(!tags || !tags[0]);
}

TEST(PassThrough, EachElementReadsItsOwnMakerInSilence) {
  for (const auto& [element, vendor] : {std::pair{"axisseiparse", "axis"},
                                        {"sonyuserdataparse", "sony"},
                                        {"vivotekextparse", "vivotek"}}) {
    for (const Specimen& specimen : element_specimens()) {
      if (specimen.format.carrier != Carrier::jpeg_segment) continue;
      Harness harness(element, "image/jpeg");
      EXPECT_EQ(count_metas(harness.pass(at_ms(specimen.frame, 0)).get()),
                specimen.vendor->name == vendor);
      EXPECT_THAT(harness.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
    }
  }
}

TEST(PassThrough, MemoriesAreNotMergedWhereverTheyAreCut) {
  for (const Specimen& specimen : element_specimens()) {
    Harness harness("cammetaparse", caps_for(specimen.format));
    const Record whole = record_in(harness.pass(make_buffer(specimen.frame)));
    for (std::size_t cut = 1; cut < specimen.frame.size(); cut += 3) {
      harness.flush();
      const BufferPtr out = harness.pass(in_pieces(specimen.frame, cut, SIZE_MAX));
      ASSERT_EQ(gst_buffer_n_memory(out.get()), 2U);
      ASSERT_EQ(record_in(out), whole) << specimen.name << ' ' << cut;
    }
    EXPECT_EQ(harness.stat("damaged"), 0U);
  }
}

TEST(PassThrough, ALongHeadInManyMemoriesIsReadWhole) {
  const ByteVector frame = h264_sei(ByteVector(20000, 0x55)) + h264_frame(axis_time());
  Harness harness("axisseiparse", h264_caps);
  for (const std::size_t first : {6, 1024, 5000}) {
    EXPECT_EQ(reference_ms(harness.pass(in_pieces(frame, first, 4000))), 0) << first;
  }
}

TEST(PassThrough, AListStaysAList) {
  Harness harness("vivotekextparse", rtp_caps);
  const MiniObjectPtr<GstBufferList> list(gst_buffer_list_new());
  for (std::uint16_t i = 0; i < 4; ++i) {
    const Rtp packet{
        .sequence = i, .timestamp = i / 2U, .extension = text_item(std::to_string(i / 2))};
    gst_buffer_list_add(list.get(), make_buffer(packet.bytes()).release());
  }
  int lists = 0;
  gst_pad_add_probe(
      GST_PAD_PEER(harness.get()->sinkpad), GST_PAD_PROBE_TYPE_BUFFER_LIST,
      [](GstPad*, GstPadProbeInfo*, gpointer count) {
        ++*static_cast<int*>(count);
        return GST_PAD_PROBE_OK;
      },
      &lists, nullptr);
  ASSERT_EQ(gst_pad_push_list(harness.get()->srcpad, gst_buffer_list_ref(list.get())), GST_FLOW_OK);

  EXPECT_EQ(lists, 1);
  for (guint i = 0; i < 4; ++i) {
    const BufferPtr out = harness.pull();
    expect_same_buffer(gst_buffer_list_get(list.get(), i), out.get());
    EXPECT_EQ(count_metas(gst_buffer_list_get(list.get(), i)), 0);
    EXPECT_EQ(count_metas(out.get()), i % 2 == 0);
  }
}

TEST(PassThrough, TheLengthSizeComesFromTheCodecData) {
  Harness harness("axisseiparse",
                  "video/x-h264,stream-format=avc,alignment=au,codec_data=(buffer)0142001efde0");
  const ByteVector sei = sei_unit(sei_message(axis_time()));
  EXPECT_EQ(reference_ms(harness.pass(make_buffer(be16(sei.size()) + sei + hex("0002 6588")))), 0);
}

TEST(PassThrough, EveryPrefixAndBitFlipLeavesTheVideoUntouched) {
  for (Specimen& specimen : element_specimens()) {
    Harness harness("cammetaparse hold-time=1000000000 timezone=UTC model=RZ25",
                    caps_for(specimen.format));
    const auto expect_untouched = [&](Bytes bytes) {
      harness.flush();
      const BufferPtr in = make_buffer(bytes, 0);
      const BufferPtr out = harness.pass(BufferPtr(gst_buffer_ref(in.get())));
      expect_same_buffer(in.get(), out.get());
      EXPECT_TRUE(bytes_of(out.get()) == copy_of(bytes));
    };
    g_object_set(harness.element(), "post-messages", FALSE, nullptr);
    for (std::size_t size = 0; size < specimen.frame.size(); ++size) {
      expect_untouched(Bytes(specimen.frame).first(size));
    }
    for (std::size_t bit = 0; bit < specimen.frame.size() * 8; ++bit) {
      specimen.frame[bit / 8] ^= 1U << bit % 8;
      expect_untouched(specimen.frame);
      specimen.frame[bit / 8] ^= 1U << bit % 8;
    }
    ASSERT_FALSE(HasFailure()) << specimen.name;
  }
}

TEST(PassThrough, OtherPeoplesDataGivesNoRecordAndNoWarning) {
  GRand* random = g_rand_new_with_seed(1);
  const auto noise = [&](std::size_t size) {
    ByteVector bytes(size);
    for (std::uint8_t& byte : bytes) byte = g_rand_int(random);
    return bytes;
  };
  const ByteVector x264 =
      h264_sei(hex("dc45e9bde6d948b7962cd820d923eeef") + ascii("x264 - core 164"));
  const ByteVector lavc = user_data(ascii("Lavc59.37.100")) + user_data(ascii("DivX503b1393p"));
  const ByteVector jfif = segment(0xE0, ascii("JFIF")) + segment(0xFE, ascii("Lavc59.37.100"));
  const std::pair<const char*, std::function<ByteVector(std::uint32_t)>> streams[] = {
      {h264_caps,
       [&](std::uint32_t) {
         const ByteVector captions = hex("04 0e b5 0031 47413934 03") + noise(6);
         return x264 + hex("000001") + sei_unit(captions + sei_message(noise(20))) + h264_slice();
       }},
      {mpeg4_caps,
       [&](std::uint32_t) { return lavc + user_data(ascii("GA94") + noise(2)) + mpeg4_vop(); }},
      {"image/jpeg",
       [&](std::uint32_t) {
         return jpeg_frame(jfif + segment(0xE1, ascii("Exif") + noise(8)) +
                           segment(0xE2, ascii("ICC_PROFILE") + noise(8)) +
                           segment(0xE2, ascii("MPF") + noise(8)));
       }},
      {rtp_caps, [&](std::uint32_t i) {
         return Rtp{.sequence = static_cast<std::uint16_t>(i),
                    .timestamp = i * 3600,
                    .profile = static_cast<std::uint16_t>(i % 2 == 0 ? 0xBEDE : 0x1000 + i % 16),
                    .extension = hex("02 06") + noise(6)}
             .bytes();
       }}};

  for (const auto& [caps, frame] : streams) {
    Harness harness("cammetaparse", caps);
    gst_harness_set_drop_buffers(harness.get(), TRUE);
    for (std::uint32_t i = 0; i < 100'000; ++i) harness.push(at_ms(frame(i), i * 40));
    EXPECT_EQ(harness.stat("frames"), 100'000U) << caps;
    EXPECT_EQ(harness.stat("records") + harness.stat("damaged"), 0U) << caps;
    EXPECT_THAT(harness.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
  }
  g_rand_free(random);
}

}  // namespace
}  // namespace cammeta
