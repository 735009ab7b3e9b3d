// SPDX-License-Identifier: LGPL-2.1-or-later
// Meant for ThreadSanitizer, and useful without it.

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

struct Setting {
  const char* element;
  const char* property;
  std::array<const char*, 2> values;
};

constexpr Setting settings[] = {
    {"parse", "post-messages", {"true", "false"}},
    {"parse", "message-trigger", {"record", "change"}},
    {"parse", "camera-id", {"a camera with a name too long to be held inline", ""}},
    {"parse", "timezone", {"Europe/Paris", "Asia/Tokyo"}},
    {"parse", "hold-time", {"0", "1000000000"}},
    {"parse", "view", {"<0,0,640,480>", "<8,8,320,240>"}},
    {"parse", "model", {"RZ25", "P5"}},
    {"insert", "format", {"sony", "native"}},
    {"gate", "pre-roll", {"0", "200000000"}},
    {"gate", "post-roll", {"100000000", "5000000000"}},
    {"gate", "trigger", {"motion", "motion+tamper"}},
    {"clips", "max-size-time", {"0", "200000000"}},
    {"clips", "on-error", {"stop", "continue"}},
    {"overlay", "view", {"<0,0,640,480>", "<8,8,320,240>"}},
};

ObjectPtr<GstElement> find(const Pipeline& pipeline, const char* name) {
  return ObjectPtr<GstElement>(gst_bin_get_by_name(GST_BIN(pipeline.get()), name));
}

// Reads every property, and writes back those that can be written.
void touch_properties(GObject* object) {
  guint count = 0;
  const Owned<GParamSpec*, g_free> specs(
      g_object_class_list_properties(G_OBJECT_GET_CLASS(object), &count));
  for (const GParamSpec* spec : std::span(specs.get(), count)) {
    if (spec->owner_type != G_OBJECT_TYPE(object)) continue;
    GValue value = G_VALUE_INIT;
    g_object_get_property(object, spec->name, g_value_init(&value, spec->value_type));
    if ((spec->flags & G_PARAM_WRITABLE) != 0) g_object_set_property(object, spec->name, &value);
    g_value_unset(&value);
  }
}

void meddle(const Pipeline& pipeline, const std::stop_token& stop) {
  for (std::size_t turn = 0; !stop.stop_requested(); ++turn) {
    for (const Setting& setting : settings) {
      const auto element = find(pipeline, setting.element);
      if (element &&
          g_object_class_find_property(G_OBJECT_GET_CLASS(element.get()), setting.property)) {
        gst_util_set_object_arg(G_OBJECT(element.get()), setting.property,
                                setting.values[turn % 2]);
      }
    }
    for (const char* name :
         {"camera", "parse", "insert", "gate", "clips", "overlay", "convert", "extract"}) {
      if (const auto element = find(pipeline, name)) touch_properties(G_OBJECT(element.get()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void link_again(GstElement* demuxer, GstPad* pad, GstElement* sink) {
  if (!gst_pad_is_linked(pad)) gst_element_link(demuxer, sink);
}

class Threads : public testing::TestWithParam<const char*> {};

TEST_P(Threads, PropertiesFlushesAndStateChangesWhileStreaming) {
  std::atomic<int> frames = 0;
  Pipeline pipeline(
      std::string("cammetatestsrc name=camera ! video/x-raw,format=I420,width=176,height=144 ! ") +
      GetParam() + " ! fakesink name=sink async=false signal-handoffs=true");
  g_signal_connect_swapped(pipeline.element("sink"), "handoff",
                           G_CALLBACK(+[](std::atomic<int>* count) { ++*count; }), &frames);
  // A description links a pad that comes and goes only the first time.
  if (const auto parse = find(pipeline, "parse")) {
    g_signal_connect_after(parse.get(), "pad-added", G_CALLBACK(link_again),
                           pipeline.element("sink"));
  }
  const auto stream_a_while = [&] {
    const int goal = frames + 20;
    for (int waits = 0; frames < goal && waits < 60'000; ++waits) g_usleep(1000);
    return frames >= goal;
  };

  const std::jthread meddler([&](const std::stop_token& stop) { meddle(pipeline, stop); });
  for (const GstState rest : {GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL, GST_STATE_READY}) {
    pipeline.play();
    ASSERT_TRUE(stream_a_while());
    gst_element_seek_simple(pipeline.element("camera"), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                            GST_SECOND);
    ASSERT_TRUE(stream_a_while());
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

// Requests a pad, asks and tells it something, and releases it.
void try_request_pad(GstElement* element, const char* pad_template) {
  const ObjectPtr<GstPad> pad(gst_element_request_pad_simple(element, pad_template));
  const std::jthread asker([&] { const CapsPtr caps(gst_pad_query_caps(pad.get(), nullptr)); });
  gst_pad_send_event(pad.get(), gst_event_new_stream_start("passing"));
  gst_element_release_request_pad(element, pad.get());
}

TEST(RecorderThreads, PadsPropertiesFlushesAndStateChangesWhileRecording) {
  const TempDir dir;
  std::atomic<int> frames = 0;
  Pipeline pipeline(
      "cammetatestsrc name=camera ! video/x-raw,format=I420,width=64,height=48 ! jpegenc ! "
      "identity name=counter sleep-time=1000 ! cammetagate name=gate ! cammetaclipsink name=clips "
      "location=" +
      dir / "%d.mkv" +
      " audiotestsrc name=microphone ! audio/x-raw,rate=8000 ! alawenc ! "
      "identity sleep-time=2000 ! gate.sink_0 gate.src_0 ! clips.audio_0");
  g_signal_connect_swapped(pipeline.element("counter"), "handoff",
                           G_CALLBACK(+[](std::atomic<int>* count) { ++*count; }), &frames);
  const auto stream_a_while = [&] {
    const int goal = frames + 60;
    for (int waits = 0; frames < goal && waits < 12'000; ++waits) {
      try_request_pad(pipeline.element("gate"), "sink_%u");
      try_request_pad(pipeline.element("clips"), "audio_%u");
      g_usleep(5000);
    }
    return frames >= goal;
  };

  const std::jthread meddler([&](const std::stop_token& stop) { meddle(pipeline, stop); });
  for (const GstState rest : {GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL, GST_STATE_READY}) {
    pipeline.play();
    ASSERT_TRUE(stream_a_while());
    for (const char* source : {"microphone", "camera"}) {
      gst_element_seek_simple(pipeline.element(source), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                              GST_SECOND);
    }
    ASSERT_TRUE(stream_a_while());
    EXPECT_EQ(pipeline.messages().texts(GST_MESSAGE_ERROR), std::vector<std::string>{});
    gst_element_set_state(pipeline.get(), rest);
  }
  EXPECT_FALSE(pipeline.messages().named("cammeta-clip").empty());
}

}  // namespace
}  // namespace cammeta
