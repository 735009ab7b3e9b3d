// SPDX-License-Identifier: LGPL-2.1-or-later
// How cammetaextract behaves in a pipeline. test_formats.py reads what it writes.

#include <gmock/gmock.h>

#include "meta/meta.h"
#include "support/offline_event.h"
#include "tests/support/frames.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

using testing::AllOf;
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

GstEvent* new_outage() {
  return gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                              gst_structure_new_empty(offline_event_name));
}

BufferPtr receipt(int second) {
  BufferPtr buffer = frame(second, std::nullopt);
  Record record;
  record.set(fields::received_unix_us, second * std::int64_t{1'000'000});
  attach_meta(buffer.get(), record);
  return buffer;
}

TEST_F(Extract, AnOutageEndsTheOpenAlarmsAtOnceAndAReceiptDoesNot) {
  g_object_set(video.element(), "emit", 2, nullptr);
  listen(json);
  video.pass(receipt(1));
  video.pass(frame(2, true));
  video.pass(receipt(3));
  EXPECT_THAT(texts(), ElementsAre(HasSubstr(R"("begin","time":"1970-01-01T00:00:02.000Z")")));
  video.send(new_outage());
  EXPECT_THAT(texts(),
              ElementsAre(HasSubstr(R"("time":"1970-01-01T00:00:03.000Z","interrupted")")));
  video.pass(frame(18, false));
  EXPECT_THAT(texts(), ElementsAre());
}

TEST_F(Extract, AnOutageEndsOnvifPropertiesToo) {
  listen(onvif);
  video.pass(frame(0, true));
  video.pass(receipt(1));
  video.send(new_outage());
  EXPECT_THAT(texts(), ElementsAre(HasSubstr(R"(Value="true")"),
                                   AllOf(HasSubstr("Changed"), HasSubstr(R"(Value="false")"))));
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

TEST_F(Extract, OnvifBuffersCarryTheTimeOfTheirEvents) {
  listen(onvif);
  Record record;
  record.set(fields::motion, true);
  record.set_utc(1448984844'320000);
  BufferPtr timed = make_buffer(hex("00"), 0, GST_SECOND);
  attach_meta(timed.get(), record);
  video.pass(std::move(timed));
  video.pass(frame(2, false));
  for (const std::int64_t expected : {1448984844'320000, 1448984846'320000}) {
    EXPECT_EQ(reference_time_us(BufferPtr(gst_harness_pull(side.get())).get()), expected);
  }
}

TEST_F(Extract, EveryEventThatBeginsEndsAcrossSeeksAndStreams) {
  listen(json);
  gst_util_set_object_arg(G_OBJECT(video.element()), "emit", "event");
  const auto begin = HasSubstr(R"("state":"begin")");
  const auto interruption =
      AllOf(HasSubstr(R"("state":"end")"), HasSubstr(R"("interrupted":true)"));
  video.pass(frame(0, true));
  video.flush();
  video.pass(frame(5, true));
  EXPECT_THAT(texts(), ElementsAre(begin));
  video.send(gst_event_new_stream_start("another"));
  video.pass(frame(6, true));
  video.send(gst_event_new_eos());
  EXPECT_THAT(texts(), ElementsAre(interruption, begin, interruption));
}

// A picture whose camera has motion, or has stopped saying anything about motion.
ByteVector camera_picture(std::string_view maker, bool alerts) {
  if (maker == "canon") {
    ByteVector block = ascii("VB") + hex(alerts ? "81" : "21");
    block.resize(60);
    return jpeg_frame(segment(0xE0, block));
  }
  Record record;
  record.set_utc(1448984844'320000);
  if (alerts) *record.add_window(0) = {.alert = true, .level = 50, .rect = Rect{8, 8, 64, 48}};
  BufferPtr plain = make_buffer(jpeg_frame({}), 0);
  attach_meta(plain.get(), record);
  Harness camera("cammetainsert format=vivotek", "image/jpeg");
  return bytes_of(camera.pass(std::move(plain)).get());
}

// The record goes into another picture, so that only the stored form can be read back.
BufferPtr through_a_recording(const BufferPtr& live) {
  BufferPtr plain = make_buffer(jpeg_frame({}), live->pts);
  gst_buffer_copy_into(plain.get(), live.get(), GST_BUFFER_COPY_META, 0, -1);
  const BufferPtr stored = Harness("cammetainsert", "image/jpeg").pass(std::move(plain));
  return Harness("cammetaparse", "image/jpeg").pass(make_buffer(bytes_of(stored.get()), live->pts));
}

class WithdrawnAlarm : public Extract,
                       public testing::WithParamInterface<std::tuple<const char*, bool>> {
 protected:
  void play() {
    const auto [maker, is_stored] = GetParam();
    Harness parser("cammetaparse", "image/jpeg");
    for (GstClockTime second = 0; second < 4; ++second) {
      BufferPtr live =
          parser.pass(make_buffer(camera_picture(maker, second < 2), second * GST_SECOND));
      video.pass(is_stored ? through_a_recording(live) : std::move(live));
    }
  }
};

TEST_P(WithdrawnAlarm, IsAChange) {
  listen(json);
  gst_util_set_object_arg(G_OBJECT(video.element()), "emit", "change");
  play();
  EXPECT_THAT(text_seconds(), ElementsAre(0, 2));
}

TEST_P(WithdrawnAlarm, EndsTheEvent) {
  listen(json);
  gst_util_set_object_arg(G_OBJECT(video.element()), "emit", "event");
  play();
  EXPECT_THAT(texts(), ElementsAre(HasSubstr("begin"), HasSubstr(R"("end")")));
}

TEST_P(WithdrawnAlarm, EndsMotionAlarm) {
  listen(onvif);
  play();
  const std::vector<std::string> documents = texts();
  ASSERT_EQ(documents.size(), 2);
  const auto motion_alarm = [&](std::size_t index) {
    const std::string rest = documents[index].substr(documents[index].find("MotionAlarm"));
    return rest.substr(0, rest.find("</tt:Data>"));
  };
  EXPECT_THAT(motion_alarm(0), HasSubstr(R"(Value="true")"));
  EXPECT_THAT(motion_alarm(1), AllOf(HasSubstr("Changed"), HasSubstr(R"(Value="false")")));
  EXPECT_THAT(gap_seconds(), ElementsAre(1, 3));
}

INSTANTIATE_TEST_SUITE_P(LiveAndStored, WithdrawnAlarm,
                         testing::Combine(testing::Values("vivotek", "canon"), testing::Bool()));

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
