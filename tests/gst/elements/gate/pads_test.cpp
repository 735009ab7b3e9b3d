// SPDX-License-Identifier: LGPL-2.1-or-later
// Request pads and the threads that come with them.

#include <atomic>

#include "tests/gst/elements/gate/rig.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

using testing::HasSubstr;

TEST(GatePads, ASyncHandlerCanUseTheGateWhileItStartsAThread) {
  Pipeline pipeline(
      "cammetatestsrc num-buffers=40 ! video/x-raw,width=64,height=48 ! cammetagate name=gate ! "
      "fakesink audiotestsrc num-buffers=20 ! gate.sink_0 gate.src_0 ! fakesink");
  struct Listener {
    GstElement* gate;
    std::atomic<int> threads = 0;
  } listener{pipeline.element("gate")};
  const auto on_message = [](GstBus*, GstMessage* message, gpointer data) {
    auto* self = static_cast<Listener*>(data);
    if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_STREAM_STATUS) return GST_BUS_PASS;
    GstStreamStatusType type{};
    GstElement* owner = nullptr;
    gst_message_parse_stream_status(message, &type, &owner);
    if (owner != self->gate || type != GST_STREAM_STATUS_TYPE_CREATE) return GST_BUS_PASS;
    guint64 pre_roll = 0;
    g_object_get(owner, "pre-roll", &pre_roll, nullptr);
    g_object_set(owner, "post-roll", pre_roll, nullptr);
    const CapsPtr caps(gst_pad_query_caps(GST_PAD(GST_MESSAGE_SRC(message)), nullptr));
    ++self->threads;
    return GST_BUS_PASS;
  };
  gst_bus_set_sync_handler(GST_ELEMENT_BUS(pipeline.get()), on_message, &listener, nullptr);
  pipeline.run();
  EXPECT_EQ(listener.threads, 2);
}

// GStreamer calls these with a reference to the pad, but nothing keeps another thread from
// releasing it first.
TEST(GatePads, AQueryOrAnEventInFlightOutlivesTheRelease) {
  Rig rig;
  const ObjectPtr<GstPad> sink(gst_element_request_pad_simple(rig.element(), "sink_0"));
  const ObjectPtr<GstPad> src(gst_element_get_static_pad(rig.element(), "src_0"));
  gst_element_release_request_pad(rig.element(), sink.get());
  GstObject* gate = GST_OBJECT(rig.element());
  EXPECT_EQ(GST_PAD_ITERINTLINKFUNC(sink.get())(sink.get(), gate), nullptr);
  EXPECT_TRUE(GST_PAD_EVENTFUNC(src.get())(src.get(), gate, gst_event_new_reconfigure()));
}

TEST(GatePads, SoundThatTookTheVideosLinkIsAnError) {
  for (const std::string buffers : {"5", "-1"}) {
    Pipeline pipeline("audiotestsrc num-buffers=" + buffers + " ! cammetagate ! fakesink");
    EXPECT_THAT(error_of(pipeline), HasSubstr("The gate has no video"));
  }
}

}  // namespace
}  // namespace cammeta
