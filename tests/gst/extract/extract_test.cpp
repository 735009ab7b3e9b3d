// How cammetaextract behaves in a pipeline. test_formats.py reads what it writes.

#include <gmock/gmock.h>

#include "meta/meta.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* json = "text/x-raw,format=utf8";
constexpr const char* onvif = "application/x-onvif-metadata";

BufferPtr frame(int second, std::optional<bool> motion, bool held = false) {
  BufferPtr buffer = make_buffer(hex("00"), second * GST_SECOND, GST_SECOND);
  Record record;
  if (motion) record.set(fields::motion, *motion);
  if (held) record.set(fields::held, true);
  if (motion) attach_meta(buffer.get(), record);
  return buffer;
}

class Extract : public testing::Test {
 protected:
  void listen(const char* caps) {
    side.reset(gst_harness_new_with_element(video.element(), nullptr, "meta_src"));
    gst_harness_set_sink_caps_str(side.get(), caps);
  }

  std::vector<std::string> texts() const {
    std::vector<std::string> found;
    while (const BufferPtr buffer{gst_harness_try_pull(side.get())}) {
      found.emplace_back(as_text(bytes_of(buffer.get())));
    }
    return found;
  }

  std::vector<GstClockTime> text_seconds() const {
    std::vector<GstClockTime> found;
    while (const BufferPtr buffer{gst_harness_try_pull(side.get())}) {
      found.push_back(buffer->pts / GST_SECOND);
    }
    return found;
  }

  std::vector<GstClockTime> gap_seconds() const {
    std::vector<GstClockTime> found;
    while (const EventPtr event{gst_harness_try_pull_event(side.get())}) {
      GstClockTime start = 0;
      if (GST_EVENT_TYPE(event.get()) != GST_EVENT_GAP) continue;
      gst_event_parse_gap(event.get(), &start, nullptr);
      found.push_back(start / GST_SECOND);
    }
    return found;
  }

  Harness video{"cammetaextract", "application/x-anything"};
  Owned<GstHarness, gst_harness_teardown> side;
};

TEST_F(Extract, PassesTheSameBufferWhetherOrNotAnyoneListens) {
  for (int second = 0; second < 2; ++second) {
    BufferPtr in = frame(second, true);
    const GstBuffer* address = in.get();
    EXPECT_EQ(video.pass(std::move(in)).get(), address);
    if (second == 0) listen(json);
  }
  EXPECT_THAT(text_seconds(), ElementsAre(1));
}

TEST_F(Extract, FramesWithNoFreshRecordBecomeGaps) {
  listen(json);
  video.pass(frame(0, std::nullopt));
  video.pass(frame(1, true));
  video.pass(frame(2, true, true));
  video.send(gst_event_new_gap(3 * GST_SECOND, GST_SECOND));
  EXPECT_THAT(text_seconds(), ElementsAre(1));
  EXPECT_THAT(gap_seconds(), ElementsAre(0, 2, 3));
}

TEST_F(Extract, ThePacketsOfAFrameGiveOneLine) {
  listen(json);
  GstBufferList* list = gst_buffer_list_new();
  for (const int second : {0, 0, 0, 1, 1}) gst_buffer_list_add(list, frame(second, true).release());
  EXPECT_EQ(gst_pad_push_list(video.get()->srcpad, list), GST_FLOW_OK);
  EXPECT_THAT(text_seconds(), ElementsAre(0, 1));
  EXPECT_EQ(gst_harness_buffers_received(video.get()), 5);
}

TEST_F(Extract, BFramesComeOutInOrderAndEosLosesNone) {
  listen(json);
  GstClockTime dts = 0;
  for (const int second : {1, 4, 2, 3, 7, 5, 6}) {
    BufferPtr buffer = frame(second, true);
    buffer->dts = dts++ * GST_SECOND;
    video.pass(std::move(buffer));
  }
  video.send(gst_event_new_eos());
  EXPECT_THAT(text_seconds(), ElementsAre(1, 2, 3, 4, 5, 6, 7));
}

TEST_F(Extract, ABufferWithNoTimestampSaysSoButCanBeMuxed) {
  listen(json);
  video.pass(frame(4, true));
  BufferPtr untimed = frame(0, true);
  untimed->pts = GST_CLOCK_TIME_NONE;
  video.pass(std::move(untimed));
  const BufferPtr first(gst_harness_pull(side.get()));
  const BufferPtr second(gst_harness_pull(side.get()));
  EXPECT_EQ(second->pts, 5 * GST_SECOND);
  EXPECT_THAT(std::string(as_text(bytes_of(second.get()))), HasSubstr(R"("timestamp":null)"));
}

TEST_F(Extract, ChangesStartAgainAfterAFlush) {
  listen(json);
  gst_util_set_object_arg(G_OBJECT(video.element()), "emit", "change");
  int second = 0;
  for (const bool motion : {false, false, true, true}) video.pass(frame(second++, motion));
  EXPECT_THAT(text_seconds(), ElementsAre(0, 2));
  video.flush();
  video.pass(frame(1, true));
  EXPECT_THAT(text_seconds(), ElementsAre(1));
}

TEST_F(Extract, OnvifInitializesAgainForANewStreamAndTellsOnceOfTheMissingClock) {
  listen(onvif);
  video.pass(frame(0, true));
  video.pass(frame(1, true));
  video.send(gst_event_new_stream_start("another"));
  video.pass(frame(2, true));
  EXPECT_THAT(texts(), ElementsAre(HasSubstr("Initialized"), HasSubstr("Initialized")));
  EXPECT_THAT(video.messages().texts(GST_MESSAGE_INFO), ElementsAre(HasSubstr("timezone")));
}

TEST_F(Extract, FollowsAChangeOfFormatDownstream) {
  listen(json);
  video.pass(frame(0, true));
  gst_harness_set_sink_caps_str(side.get(), onvif);
  video.pass(frame(1, true));
  EXPECT_THAT(texts(), ElementsAre(HasSubstr(R"("motion":true)"), HasSubstr("MotionAlarm")));
}

TEST(ExtractPipeline, RunsWithEitherPadAloneAndFailsWithNeither) {
  const std::string start = "cammetatestsrc num-buffers=5 ! cammetaextract name=x ";
  for (const char* pad : {"x.src", "x.meta_src"}) {
    Pipeline pipeline(start + pad + " ! fakesink name=sink");
    const Tap& arrived = pipeline.tap("sink");
    pipeline.run();
    EXPECT_EQ(arrived.buffers().size(), 5) << pad;
  }
  EXPECT_THAT([&] { Pipeline(start).run(); },
              testing::ThrowsMessage<std::exception>(HasSubstr("not-linked")));
}

}  // namespace
}  // namespace cammeta
