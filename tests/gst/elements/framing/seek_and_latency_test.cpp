// SPDX-License-Identifier: LGPL-2.1-or-later
// What cammetam4vparse and vivotekh263parse tell a live pipeline, and where their seeks land.

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/gst/elements/framing/streams.h"

namespace cammeta {
namespace {

// Pictures of a raw stream, and the parser for them.
struct RawStream {
  std::string parser;
  std::string caps;
  Chunks pictures;
};

// A key frame every ten pictures. The first gives a bit rate far above that of the stream.
Chunks encode_uneven(const std::string& encoder, int frames, int frames_a_second) {
  return output_of("videotestsrc pattern=ball num-buffers=" + std::to_string(frames) +
                   " ! video/x-raw,format=I420,width=176,height=144,framerate=" +
                   std::to_string(frames_a_second) + "/1 ! " + encoder +
                   " gop-size=10 sc-threshold=1000000000");
}

RawStream mpeg4_stream(int frames, int frames_a_second, const std::string& options = "") {
  return {"cammetam4vparse", "video/mpeg,mpegversion=4,systemstream=false",
          encode_uneven("avenc_mpeg4 " + options, frames, frames_a_second)};
}

RawStream h263_stream(int frames, int frames_a_second) {
  Chunks pictures = encode_uneven("avenc_h263", frames, frames_a_second);
  for (unsigned ms = 0; ByteVector & picture : pictures) {
    picture = Series3000Header{.second = ms / 1000, .millisecond = ms % 1000}.over(picture);
    ms += 1000 / frames_a_second;
  }
  return {"vivotekh263parse", "video/x-vivotek-h263", pictures};
}

TEST(ParserLatency, IsOnePictureInterval) {
  for (const RawStream& stream : {mpeg4_stream(8, 5), h263_stream(8, 5)}) {
    Harness parser(stream.parser, stream.caps);
    EXPECT_EQ(gst_harness_query_latency(parser.get()), 40 * GST_MSECOND) << stream.parser;
    // The last picture comes after a pause, which must not raise the latency for good.
    for (GstClockTime i = 0; i < stream.pictures.size(); ++i) {
      parser.push(make_buffer(stream.pictures[i], (i < 6 ? i : i + 20) * 200 * GST_MSECOND));
    }
    EXPECT_EQ(gst_harness_query_latency(parser.get()), 200 * GST_MSECOND) << stream.parser;
  }
}

// A file in PAUSED, with all that has reached the sink since the last seek.
class PausedFile {
 public:
  explicit PausedFile(const RawStream& stream) {
    write_file(dir_ / "in", joined(stream.pictures));
    pipeline_.emplace("filesrc location=" + dir_ / "in" + " ! " + stream.parser +
                      " ! fakesink name=sink");
    tap_ = &pipeline_->tap("sink");
    gst_element_set_state(pipeline_->get(), GST_STATE_PAUSED);
    wait();
  }

  std::vector<GstBuffer*> seek(GstClockTime to, int flags) {
    const auto before = std::ssize(tap_->buffers());
    EXPECT_TRUE(gst_element_seek_simple(pipeline_->get(), GST_FORMAT_TIME,
                                        static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | flags),
                                        static_cast<gint64>(to)));
    wait();
    std::vector<GstBuffer*> buffers = tap_->buffers();
    buffers.erase(buffers.begin(), buffers.begin() + before);
    return buffers;
  }

  GstClockTime position() const {
    gint64 time = -1;
    gst_element_query_position(pipeline_->get(), GST_FORMAT_TIME, &time);
    return time;
  }

 private:
  void wait() {
    EXPECT_EQ(gst_element_get_state(pipeline_->get(), nullptr, nullptr, 120 * GST_SECOND),
              GST_STATE_CHANGE_SUCCESS);
  }

  TempDir dir_;
  std::optional<Pipeline> pipeline_;
  const Tap* tap_ = nullptr;
};

TEST(ParserSeek, AKeyUnitSeekFromPausedLandsOnTheKeyFrameBefore) {
  for (const RawStream& stream : {mpeg4_stream(250, 5), h263_stream(250, 5)}) {
    SCOPED_TRACE(stream.parser);
    PausedFile file(stream);
    for (const GstClockTime key_second : {46, 4, 30}) {
      const auto out =
          file.seek(key_second * GST_SECOND + 900 * GST_MSECOND, GST_SEEK_FLAG_KEY_UNIT);
      ASSERT_EQ(out.size(), 1U);
      EXPECT_EQ(out[0]->pts, key_second * GST_SECOND);
      EXPECT_EQ(file.position(), key_second * GST_SECOND);
      EXPECT_FALSE(GST_BUFFER_FLAG_IS_SET(out[0], GST_BUFFER_FLAG_DELTA_UNIT));
      if (const auto record = record_of(out[0]); stream.parser == "vivotekh263parse") {
        EXPECT_EQ(record.value_or(Record()).get(fields::local_time),
                  (epoch_ms - 36'000 + static_cast<std::int64_t>(key_second) * 1000) * 1000);
      } else {
        EXPECT_EQ(bytes_of(out[0]), stream.pictures[key_second * 5]);
      }
    }
  }
}

TEST(ParserSeek, AnyOtherSeekGivesOnlyTheGopOfItsTarget) {
  PausedFile file(mpeg4_stream(250, 5));
  const auto out = file.seek(46'900 * GST_MSECOND, 0);
  ASSERT_FALSE(out.empty());
  EXPECT_EQ(out.front()->pts, 46 * GST_SECOND);
  EXPECT_EQ(out.back()->pts, 46'800 * GST_MSECOND);
  EXPECT_EQ(file.position(), 46'900 * GST_MSECOND);
}

TEST(ParserSeek, BFramesKeepTheTimesThatTheyHaveWithoutASeek) {
  const RawStream stream = mpeg4_stream(100, 5, "max-bframes=2");
  Harness parser(stream.parser, stream.caps);
  const auto played = run_through(parser, stream.pictures);
  PausedFile file(stream);
  for (const GstClockTime second : {17, 6, 12}) {
    const auto out = file.seek(second * GST_SECOND, GST_SEEK_FLAG_KEY_UNIT);
    ASSERT_FALSE(out.empty());
    const auto same = std::ranges::find_if(
        played, [&](const BufferPtr& each) { return bytes_of(each.get()) == bytes_of(out[0]); });
    ASSERT_NE(same, played.end());
    EXPECT_EQ(out[0]->pts, (*same)->pts) << second;
  }
}

}  // namespace
}  // namespace cammeta
