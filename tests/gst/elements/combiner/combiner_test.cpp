// SPDX-License-Identifier: LGPL-2.1-or-later
// How cammetaonvifcombiner behaves in a pipeline. The other files here test the track's meaning.

#include <gmock/gmock.h>

#include <algorithm>
#include <functional>

#include "meta/meta.h"
#include "state/camera_state.h"
#include "tests/lib/onvif/documents.h"
#include "tests/support/frames.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using xml::document;
using xml::motion;

using HarnessPtr = Owned<GstHarness, gst_harness_teardown>;

const std::string rtp_caps = "application/x-rtp,media=application,clock-rate=8000,encoding-name=";
const std::string plain_rtp = rtp_caps + "VND.ONVIF.METADATA";

BufferPtr packet(std::string_view text, std::uint16_t number, std::uint32_t ssrc = 1) {
  return make_buffer(Rtp{.sequence = number, .ssrc = ssrc, .payload = ascii(text)}.bytes(),
                     1000 * GST_SECOND);
}

BufferPtr picture(int ms) { return make_buffer(hex("00"), ms * GST_MSECOND); }

BufferPtr picture_with(int ms, const Record& record) {
  BufferPtr buffer = picture(ms);
  attach_meta(buffer.get(), record);
  return buffer;
}

Record record_in(const BufferPtr& buffer) { return record_of(buffer.get()).value_or(Record()); }

class Combiner : public testing::Test {
 protected:
  void connect(const std::string& caps = plain_rtp) {
    track.reset(gst_harness_new_with_element(video.element(), "meta_sink", nullptr));
    gst_harness_set_src_caps_str(track.get(), caps.c_str());
  }
  void set(const char* name, const char* value) const {
    gst_util_set_object_arg(G_OBJECT(video.element()), name, value);
  }
  void push(BufferPtr buffer) const {
    EXPECT_EQ(gst_harness_push(track.get(), buffer.release()), GST_FLOW_OK);
  }
  void send(const std::string& content) {
    const std::string text = document(content);
    for (std::size_t at = 0; at < text.size(); at += 100) {
      push(packet(text.substr(at, 100), next_number++));
    }
  }
  Record at(int ms) { return record_in(video.pass(picture(ms))); }

  Harness video{"cammetaonvifcombiner", "video/x-anything"};
  HarnessPtr track;
  std::uint16_t next_number = 65534;
};

TEST_F(Combiner, PutsThePresentStateOnEachPictureAndPostsChanges) {
  connect();
  set("camera-id", "gate");
  BufferPtr first = picture(0);
  const GstBuffer* address = first.get();
  first = video.pass(std::move(first));
  EXPECT_EQ(first.get(), address);
  EXPECT_EQ(count_metas(first.get()), 0);

  send(motion(true));
  for (const int ms : {40, 80}) EXPECT_EQ(at(ms).get(fields::motion), true);
  EXPECT_EQ(at(120).get(fields::camera_id), "gate");
  send(xml::frame(xml::object(1, xml::object_class("Human") + xml::box(0, 0, 1, 1))));
  at(160);
  send(xml::frame(xml::object(1, xml::object_class("Human") + xml::box(0, 0, 0.5, 1))));
  EXPECT_EQ(at(200).objects().size(), 1);
  EXPECT_EQ(video.messages().records().size(), 2);
  EXPECT_THAT(video.messages().texts(GST_MESSAGE_WARNING), IsEmpty());
}

TEST_F(Combiner, TheVideosRecordWinsButATimeFromRtcpDoesNot) {
  connect();
  send(motion(true) + xml::signal_loss(true));
  Record own;
  own.set(fields::vendor, "axis");
  own.set(fields::motion, false);
  own.set_utc(xml::start_unix_us);
  const BufferPtr out = video.pass(picture_with(0, own));
  Record merged = record_in(out);
  EXPECT_EQ(count_metas(out.get()), 1);
  EXPECT_EQ(count_reference_timestamps(out.get()), 1);
  EXPECT_EQ(merged.get(fields::vendor), "axis");
  EXPECT_EQ(merged.get(fields::motion), false);
  EXPECT_EQ(merged.get(fields::video_loss), true);

  own.set(fields::vendor, "rtcp");
  own.erase(fields::motion);
  merged = record_in(video.pass(picture_with(40, own)));
  EXPECT_EQ(merged.get(fields::vendor), "onvif");
  EXPECT_EQ(merged.get(fields::unix_us), xml::start_unix_us);
}

TEST_F(Combiner, OneRecordAGopInTheVideoIsNoNews) {
  connect();
  send(motion(true));
  Record own;
  own.set(fields::vendor, "axis");
  for (int ms = 0; ms < 400; ms += 80) {
    video.pass(picture_with(ms, own));
    EXPECT_EQ(at(ms + 40).get(fields::vendor), "onvif");
  }
  EXPECT_EQ(video.messages().records().size(), 1);
}

TEST_F(Combiner, ALostPacketEndsTheAlarmInTimeButARepeatedOneDoesNot) {
  connect();
  send(motion(true));
  push(packet("<broken", next_number - 1));
  at(0);
  EXPECT_EQ(at(60'000).get(fields::motion), true);
  ++next_number;
  send("");
  EXPECT_EQ(at(61'000).get(fields::motion), true);
  EXPECT_EQ(at(661'000).get(fields::motion), false);
  EXPECT_THAT(video.messages().texts(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("lost")));
  EXPECT_EQ(video.stat("damaged"), 1);
}

TEST_F(Combiner, ANewConnectionEndsEveryAlarmDownstreamButANewSsrcEndsNone) {
  connect();
  CameraState downstream;
  const auto alarms_on_at = [&](int ms) {
    downstream.update(at(ms));
    return std::ranges::count(downstream.alarms(), true, &KnownAlarm::on);
  };
  send(motion(true) + xml::Event{"Device/IO/Port", {{"state", "1"}}, {{"port", "0"}}}.text());
  EXPECT_EQ(alarms_on_at(40), 4);
  push(packet(document(""), 7, 2));
  EXPECT_EQ(alarms_on_at(80), 4);
  gst_harness_push_event(track.get(), gst_event_new_stream_start("again"));
  EXPECT_EQ(alarms_on_at(120), 0);
}

TEST_F(Combiner, ANewVideoStreamKeepsOnlyWhatTheNewTrackHasSaid) {
  connect();
  gst_harness_push_event(track.get(), gst_event_new_stream_start("second"));
  send(motion(true));
  video.send(gst_event_new_stream_start("second"));
  EXPECT_TRUE(at(0).is(fields::motion));
  video.send(gst_event_new_stream_start("third"));
  EXPECT_TRUE(at(40).empty());
}

TEST_F(Combiner, ASilentTrackGetsOneHint) {
  connect();
  for (int second = 0; second < 40; ++second) at(second * 1000);
  EXPECT_THAT(video.messages().texts(GST_MESSAGE_INFO), ElementsAre(HasSubstr("settings")));
}

TEST_F(Combiner, ACompressedTrackGetsOneMessageAndTheVideoFlows) {
  connect(rtp_caps + "\"VND.ONVIF.METADATA+GZIP\"");
  for (int second = 0; second < 40; ++second) {
    push(packet("\x1f\x8b\x08", next_number++));
    EXPECT_TRUE(at(second * 1000).empty());
  }
  EXPECT_THAT(video.messages().texts(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("compressed")));
  EXPECT_THAT(video.messages().texts(GST_MESSAGE_INFO), IsEmpty());
}

TEST_F(Combiner, WithLatencyObjectsGoOnTheirPictureAndEventsStayWhereTheyCame) {
  connect();
  set("metadata-latency", "10000000000");
  const CapsPtr ntp(gst_caps_new_empty_simple("timestamp/x-ntp"));
  const GstClockTime start = (xml::start_unix_us + 2'208'988'800'000'000) * GST_USECOND;
  for (int ms = 0; ms < 500; ms += 100) {
    BufferPtr buffer = picture(ms);
    if (ms != 200) {
      gst_buffer_add_reference_timestamp_meta(buffer.get(), ntp.get(), start + ms * GST_MSECOND,
                                              GST_CLOCK_TIME_NONE);
    }
    video.push(std::move(buffer));
    if (ms == 300) send(xml::frame(xml::object(1), "00.140Z") + xml::frame("", "00.260Z"));
    if (ms == 300) send(motion(true));
  }
  EXPECT_FALSE(video.pull());
  gst_harness_push_event(track.get(), gst_event_new_eos());
  video.send(gst_event_new_eos());

  std::vector<std::size_t> objects;
  std::vector<bool> motions;
  while (const BufferPtr out = video.pull()) {
    objects.push_back(record_in(out).objects().size());
    motions.push_back(record_in(out).is(fields::motion));
  }
  EXPECT_THAT(objects, ElementsAre(0, 1, 1, 0, 0));
  EXPECT_THAT(motions, ElementsAre(false, false, false, false, true));
}

TEST_F(Combiner, APictureLeavesAfterTheLatencyThoughNothingMoreComes) {
  connect();
  set("metadata-latency", "50000000");
  EXPECT_EQ(gst_harness_query_latency(video.get()), 50 * GST_MSECOND);
  video.push(picture(0));
  EXPECT_TRUE(BufferPtr(gst_harness_pull(video.get())));
}

TEST_F(Combiner, AFileIsNotSlowedAndAFlushDropsWhatIsHeld) {
  connect();
  set("metadata-latency", "10000000000");
  for (const int ms : {0, 5000, 10'000}) video.push(picture(ms));
  EXPECT_EQ(gst_harness_buffers_received(video.get()), 1);
  video.flush();
  set("metadata-latency", "0");
  EXPECT_EQ(video.push(picture(0)), GST_FLOW_OK);
  EXPECT_EQ(gst_harness_buffers_received(video.get()), 2);
}

HarnessPtr track_only(bool is_live) {
  const ObjectPtr<GstElement> element(GST_ELEMENT(gst_object_ref_sink(
      gst_element_factory_make_full("cammetaonvifcombiner", "track-only", TRUE, nullptr))));
  HarnessPtr harness(gst_harness_new_with_element(element.get(), "meta_sink", "src"));
  gst_harness_set_live(harness.get(), is_live);
  gst_harness_set_src_caps_str(harness.get(), plain_rtp.c_str());
  return harness;
}

TEST(TrackOnly, ACaptureGivesARecordForEachChange) {
  const HarnessPtr harness = track_only(false);
  std::uint16_t number = 0;
  for (const std::string& content : {xml::tamper_pulse(), motion(true), xml::tamper_pulse()}) {
    BufferPtr buffer = packet(document(content), number);
    GST_BUFFER_DTS(buffer.get()) = number++ * 5 * GST_SECOND;
    EXPECT_EQ(gst_harness_push(harness.get(), buffer.release()), GST_FLOW_OK);
  }
  gst_harness_push_event(harness.get(), gst_event_new_eos());
  std::vector<std::pair<int, bool>> seen;
  while (const BufferPtr out{gst_harness_try_pull(harness.get())}) {
    seen.emplace_back(out->pts / GST_SECOND, record_in(out).is(fields::tamper));
  }
  EXPECT_EQ(seen, (decltype(seen){{0, true}, {1, false}, {5, false}, {10, true}, {11, false}}));
}

TEST(TrackOnly, AnAlarmEndsThoughTheLastPacketOfItsEndIsLost) {
  const HarnessPtr harness = track_only(false);
  const std::string text = document(motion(true)) + document(motion(false));
  const std::size_t half = text.size() / 2;
  gst_harness_push(harness.get(), packet(text.substr(0, half), 0).release());
  gst_harness_push(harness.get(), packet(text.substr(half, 250), 1).release());
  gst_harness_push_event(harness.get(), gst_event_new_eos());
  std::vector<bool> seen;
  while (const BufferPtr out{gst_harness_try_pull(harness.get())}) {
    seen.push_back(record_in(out).is(fields::motion));
  }
  EXPECT_THAT(seen, ElementsAre(true, true, false));
}

TEST(TrackOnly, ALivePulseEndsByTheClock) {
  const HarnessPtr harness = track_only(true);
  gst_harness_push(harness.get(), packet(document(xml::tamper_pulse()), 0).release());
  EXPECT_TRUE(record_in(BufferPtr(gst_harness_pull(harness.get()))).is(fields::tamper));
  gst_harness_set_time(harness.get(), 2 * GST_SECOND);
  const BufferPtr end(gst_harness_pull(harness.get()));
  ASSERT_TRUE(end);
  EXPECT_EQ(record_in(end).get(fields::tamper), false);
}

// The read-back record also lists the standard topics as rules, which are left out here.
std::vector<std::string> alarms_on(const Record& record) {
  CameraState state;
  state.update(record);
  std::vector<std::string> names;
  for (const auto& [alarm, on, heard_at] : state.alarms()) {
    if (!on || (alarm.field == &fields::rules && !alarm.label.starts_with("Own"))) continue;
    names.push_back(alarm.field->name + std::to_string(alarm.number) + alarm.label);
  }
  return names;
}

TEST_F(Combiner, ReadsBackWhatExtractWrites) {
  connect("application/x-onvif-metadata");
  const HarnessPtr writer(gst_harness_new_with_padnames("cammetaextract", "sink", "meta_src"));
  gst_harness_set_sink_caps_str(writer.get(), "application/x-onvif-metadata");
  gst_harness_set_src_caps_str(writer.get(), "video/x-anything");

  int ms = 0;
  for (const bool on : {true, false, true}) {
    Record record;
    for (const Field* flag : alarm_flags()) record.set_integer(*flag, on);
    record.add_window(0)->alert = false;
    record.add_window(2)->alert = on;
    record.set(fields::inputs, on ? 0x80000002 : 0);
    record.set(fields::outputs, on ? 1 : 0);
    record.set(fields::pan, -40);
    record.set(fields::tilt, 3);
    using Texts = std::vector<std::string_view>;
    record.set_texts(fields::classes, on ? Texts{"<odd> one", "person", "plate"} : Texts{});
    record.set_texts(fields::rules, on ? Texts{"Own/\"Gate\" & a:b"} : Texts{});
    if (on) record.add_object({7, "person", 8125, Box{1, 2500, 3333, 7500}});
    if (on) record.add_object({8, "<odd> one"});

    gst_harness_push(writer.get(), picture_with(ms, record).release());
    push(BufferPtr(gst_harness_pull(writer.get())));
    const Record back = at(ms);
    EXPECT_EQ(alarms_on(back), alarms_on(record));
    EXPECT_TRUE(std::ranges::equal(back.objects(), record.objects()));
    EXPECT_EQ(back.get(fields::pan), -40);
    ms += 40;
  }
}

TEST(CombinerPipeline, ReadsBackOnTheRightPicturesAcrossThreadsAndBFrames) {
  Pipeline pipeline(
      "cammetatestsrc num-buffers=150 ! video/x-raw,width=64,height=48,framerate=10/1 ! "
      "x264enc bframes=2 b-adapt=false ! cammetaextract name=x "
      "x.src ! queue ! identity name=strip ! cammetaonvifcombiner name=c "
      "metadata-latency=5000000000 ! fakesink name=sink async=false "
      "x.meta_src ! application/x-onvif-metadata ! queue ! c.meta_sink");
  std::vector<std::vector<std::string>> sent;
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(pipeline.element("strip"), "src"));
  gst_pad_add_probe(
      pad.get(), GST_PAD_PROBE_TYPE_BUFFER,
      [](GstPad*, GstPadProbeInfo* info, gpointer log) {
        const BufferPtr buffer(GST_PAD_PROBE_INFO_BUFFER(info));
        static_cast<decltype(sent)*>(log)->push_back(alarms_on(record_in(buffer)));
        info->data = make_buffer({}, buffer->pts, buffer->duration).release();
        return GST_PAD_PROBE_OK;
      },
      &sent, nullptr);
  const Tap& out = pipeline.tap("sink");
  pipeline.run();

  std::vector<std::vector<std::string>> read;
  for (const Record& record : out.records()) read.push_back(alarms_on(record));
  EXPECT_THAT(sent, testing::Contains(testing::Not(IsEmpty())));
  EXPECT_EQ(read, sent);
}

}  // namespace
}  // namespace cammeta
