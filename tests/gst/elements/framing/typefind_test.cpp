// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gmock/gmock.h>
#include <gst/base/gsttypefindhelper.h>

#include "tests/gst/elements/framing/streams.h"

namespace cammeta {
namespace {

std::string type_of(Bytes bytes) {
  const CapsPtr caps(gst_type_find_helper_for_data(nullptr, bytes.data(), bytes.size(), nullptr));
  return caps ? gst_structure_get_name(gst_caps_get_structure(caps.get(), 0)) : "";
}

constexpr const char* h264_encoder =
    "x264enc tune=zerolatency ! video/x-h264,stream-format=byte-stream";

TEST(Typefind, KnowsThe6000SeriesFromItsStartAndInMidStream) {
  for (const Chunks& clip :
       {series_6000_clip("MP4V", "avenc_mpeg4"), series_6000_clip("h263", "avenc_h263"),
        series_6000_clip("H264", h264_encoder), series_6000_clip("JPEG", "jpegenc"),
        series_6000_clip_with_audio(true)}) {
    for (const ByteVector& stream : {joined(clip), joined(packetized(clip, 1460))}) {
      EXPECT_EQ(type_of(Bytes(stream).first(64)), "application/x-vivotek");
      for (const std::size_t from : {0, 1, 5, 11, 100, 2000}) {
        EXPECT_EQ(type_of(Bytes(stream).subspan(from)), "application/x-vivotek")
            << as_text(clip[0]).substr(4, 4) << " from " << from;
      }
    }
  }
}

TEST(Typefind, KnowsThe3000SeriesInEveryYearAndInMidStream) {
  for (unsigned year = 1999; year < 2040; ++year) {
    EXPECT_EQ(type_of(Series3000Header{.year = year}.picture()), "video/x-vivotek-h263") << year;
  }
  const ByteVector stream = joined(series_3000_clip());
  for (const std::size_t from : {0, 1, 100, 2000}) {
    EXPECT_EQ(type_of(Bytes(stream).subspan(from)), "video/x-vivotek-h263") << from;
  }
}

TEST(Typefind, ClaimsNoOrdinaryFile) {
  const std::string sound = "audiotestsrc wave=pink-noise num-buffers=20 ! audioconvert ! ";
  Chunks files{ByteVector(100'000),
               ByteVector(100'000, 0xFF),
               joined(Chunks(500, ascii("The JPEG, MP4V and AAC files are H264 or h263.\n"))),
               read_file("/proc/self/exe"),
               joined(output_of(sound + "wavenc")),
               joined(output_of(sound + "audio/x-raw,format=S16BE")),
               joined(output_of(sound + "avenc_aac ! aacparse ! audio/mpeg,stream-format=adts"))};
  for (const char* encoder :
       {"avenc_mpeg4", "avenc_h263", "avenc_h263p", "jpegenc", h264_encoder, "identity",
        "avenc_mpeg4 ! mp4mux faststart=true", "jpegenc ! qtmux faststart=true", "jpegenc ! avimux",
        "avenc_mpeg4 ! matroskamux", "avenc_mpeg4 ! mpegtsmux", "jpegenc ! multipartmux"}) {
    files.push_back(joined(encode(encoder, 10)));
  }
  for (unsigned seed = 0; seed < 20; ++seed) files.push_back(random_bytes(1 + seed * 997, seed));

  for (std::size_t i = 0; i < files.size(); ++i) {
    for (const std::size_t from : {std::size_t{0}, files[i].size() / 3}) {
      EXPECT_THAT(type_of(Bytes(files[i]).subspan(from)),
                  testing::Not(testing::HasSubstr("vivotek")))
          << "file " << i << " from " << from;
    }
  }
}

TEST(Typefind, ClaimsNoPlainH263PictureAsAStart) {
  for (const ByteVector& picture : encode("avenc_h263", 300)) {
    ASSERT_NE(type_of(picture), "video/x-vivotek-h263");
  }
}

TEST(Typefind, LeavesAnArchiveOfARecordingAlone) {
  ByteVector header = ascii("recording") + ByteVector(248) + ascii("ustar") + hex("00 3030");
  header.resize(512);
  EXPECT_EQ(type_of(header + joined(series_6000_clip("JPEG", "jpegenc"))), "application/x-tar");
  EXPECT_EQ(type_of(header + joined(series_3000_clip())), "application/x-tar");
}

}  // namespace
}  // namespace cammeta
