// SPDX-License-Identifier: LGPL-2.1-or-later
// Meant for ThreadSanitizer, and useful without it.

#include <gst/app/gstappsrc.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <thread>

#include "tests/lib/onvif/documents.h"
#include "tests/stress/meddling.h"
#include "tests/support/frames.h"

namespace cammeta {
namespace {

bool seek_with_flush(GstElement* source) {
  return gst_element_seek_simple(source, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND);
}

void link_again(GstElement* demuxer, GstPad* pad, GstElement* sink) {
  if (!gst_pad_is_linked(pad)) gst_element_link(demuxer, sink);
}

class Threads : public testing::TestWithParam<const char*> {};

TEST_P(Threads, PropertiesFlushesAndStateChangesWhileStreaming) {
  FrameCounter frames;
  Pipeline pipeline(
      std::string("cammetatestsrc name=camera ! video/x-raw,format=I420,width=176,height=144 ! ") +
      GetParam() + " ! fakesink name=sink async=false");
  frames.watch(pipeline.element("sink"));
  // A description links a pad that comes and goes only the first time.
  if (const auto parse = find_element(pipeline, "parse")) {
    g_signal_connect_after(parse.get(), "pad-added", G_CALLBACK(link_again),
                           pipeline.element("sink"));
  }

  const std::jthread meddler = meddle_with(pipeline);
  for (const GstState rest : {GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL, GST_STATE_READY}) {
    pipeline.play();
    ASSERT_TRUE(frames.wait_for_more(20));
    ASSERT_TRUE(seek_with_flush(pipeline.element("camera")));
    ASSERT_TRUE(frames.wait_for_more(20));
    EXPECT_EQ(pipeline.messages().texts(GST_MESSAGE_ERROR), std::vector<std::string>{});
    gst_element_set_state(pipeline.get(), rest);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Elements, Threads,
    testing::Values(
        "jpegenc ! cammetainsert name=insert ! cammetaparse name=parse ! cammetagate name=gate",
        "jpegenc ! rtpjpegpay ! cammetainsert format=vivotek ! vivotekextparse name=parse",
        "jpegenc ! cammetainsert format=vivotek ! application/x-vivotek ! vivotekdemux name=parse",
        "avenc_h263 ! cammetainsert format=vivotek ! video/x-vivotek-h263 ! vivotekh263parse "
        "name=parse",
        "cammetaconvert name=convert ! cammetaoverlay name=overlay ! cammetaextract name=extract "
        "extract.meta_src ! fakesink async=false extract.src"));

// Sends an ONVIF track with motion and an object, with pauses in which the combiner's timer has to
// release the pictures.
void send_onvif_track(GstElement* appsrc, const std::stop_token& stop) {
  for (std::uint16_t number = 0; !stop.stop_requested(); ++number) {
    const std::string text = xml::document(xml::motion(number % 2 == 0) +
                                           xml::frame(xml::object(1, xml::box(0, 0, 1, 1))));
    const Rtp packet{.sequence = number, .payload = ascii(text)};
    gst_app_src_push_buffer(GST_APP_SRC(appsrc), make_buffer(packet.bytes()).release());
    std::this_thread::sleep_for(std::chrono::milliseconds(number % 10 == 0 ? 30 : 2));
  }
}

TEST(CombinerThreads, LatencyFlushesAndStateChangesWhilePicturesAreHeld) {
  FrameCounter frames;
  Pipeline pipeline(
      "videotestsrc name=camera ! video/x-raw,width=64,height=48,framerate=200/1 ! "
      "identity sleep-time=5000 ! cammetaonvifcombiner name=combiner metadata-latency=3000000 ! "
      "fakesink name=sink async=false appsrc name=track is-live=true format=time "
      "caps=application/x-rtp,media=application,clock-rate=90000,encoding-name=VND.ONVIF.METADATA "
      "! combiner.meta_sink");
  frames.watch(pipeline.element("sink"));
  const Tap& pictures = pipeline.tap("sink");

  const std::jthread meddler = meddle_with(pipeline);
  const std::jthread track(
      [&](const std::stop_token& stop) { send_onvif_track(pipeline.element("track"), stop); });
  for (const GstState rest : {GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL, GST_STATE_READY}) {
    pipeline.play();
    ASSERT_TRUE(frames.wait_for_more(40));
    ASSERT_TRUE(seek_with_flush(pipeline.element("camera")));
    ASSERT_TRUE(frames.wait_for_more(40));
    EXPECT_EQ(pipeline.messages().texts(GST_MESSAGE_ERROR), std::vector<std::string>{});
    gst_element_set_state(pipeline.get(), rest);
  }
  const std::vector<Record> records = pictures.records();
  EXPECT_TRUE(std::any_of(records.begin(), records.end(),
                          [](const Record& record) { return record.get(fields::motion) == true; }));
}

// Requests a pad, asks and tells it something, and releases it.
void try_request_pad(GstElement* element, const char* pad_template) {
  const ObjectPtr<GstPad> pad(gst_element_request_pad_simple(element, pad_template));
  const std::jthread asker([&] { const CapsPtr caps(gst_pad_query_caps(pad.get(), nullptr)); });
  gst_pad_send_event(pad.get(), gst_event_new_stream_start("passing"));
  gst_element_release_request_pad(element, pad.get());
}

TEST(RecorderThreads, PadsPropertiesFlushesAndStateChangesWhileRecording) {
  const TempDir dir;
  FrameCounter frames;
  Pipeline pipeline(
      "cammetatestsrc name=camera ! video/x-raw,format=I420,width=64,height=48 ! jpegenc ! "
      "identity name=counter sleep-time=1000 ! cammetagate name=gate ! cammetaclipsink name=clips "
      "location=" +
      dir / "%d.mkv" +
      " audiotestsrc name=microphone ! audio/x-raw,rate=8000 ! alawenc ! "
      "identity sleep-time=2000 ! gate.sink_0 gate.src_0 ! clips.audio_0");
  frames.watch(pipeline.element("counter"));
  const auto stream_a_while = [&] {
    return frames.wait_for_more(60, [&] {
      try_request_pad(pipeline.element("gate"), "sink_%u");
      try_request_pad(pipeline.element("clips"), "audio_%u");
    });
  };

  const std::jthread meddler = meddle_with(pipeline);
  for (const GstState rest : {GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL, GST_STATE_READY}) {
    pipeline.play();
    ASSERT_TRUE(stream_a_while());
    for (const char* source : {"microphone", "camera"}) {
      ASSERT_TRUE(seek_with_flush(pipeline.element(source))) << source;
    }
    ASSERT_TRUE(stream_a_while());
    EXPECT_EQ(pipeline.messages().texts(GST_MESSAGE_ERROR), std::vector<std::string>{});
    gst_element_set_state(pipeline.get(), rest);
  }
  EXPECT_FALSE(pipeline.messages().named("cammeta-clip").empty());
}

}  // namespace
}  // namespace cammeta
