// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetasrc against the simulated camera, while an application starts, stops and sets it. Meant
// for ThreadSanitizer. Without it, these tests still show a stop that hangs or crashes.

#include <gio/gio.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>

#include <csignal>
#include <semaphore>
#include <stdexcept>

#include "support/pad_probe.h"
#include "tests/stress/meddling.h"

namespace cammeta {
namespace {

// A cammeta-simulator on a port of loopback. It ends as in a power cut.
class Simulator {
 public:
  explicit Simulator(int port = 0) {
    const std::string port_option = "--port=" + std::to_string(port);
    const Owned<GSubprocessLauncher, g_object_unref> launcher(
        g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE));
    // If it outlived a test that crashes, Meson would wait for the end of its output.
    g_subprocess_launcher_set_child_setup(
        launcher.get(), [](gpointer) { prctl(PR_SET_PDEATHSIG, SIGKILL); }, nullptr, nullptr);
    process_.reset(g_subprocess_launcher_spawn(launcher.get(), nullptr, "cammeta-simulator",
                                               port_option.c_str(), "--width=160", "--height=120",
                                               nullptr));
    if (!process_) throw std::runtime_error("cammeta-simulator is not on the path");
    output_.reset(g_data_input_stream_new(g_subprocess_get_stdout_pipe(process_.get())));
    // It prints its first address once it listens.
    const StringPtr address(
        g_data_input_stream_read_line(output_.get(), nullptr, nullptr, nullptr));
    if (!address) throw std::runtime_error("cammeta-simulator did not start");
    const Owned<GUri, g_uri_unref> uri(g_uri_parse(address.get(), G_URI_FLAGS_NONE, nullptr));
    port_ = g_uri_get_port(uri.get());
  }
  ~Simulator() {
    g_subprocess_force_exit(process_.get());
    g_subprocess_wait(process_.get(), nullptr, nullptr);
  }
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;

  int port() const { return port_; }
  std::string source(const std::string& path) const {
    return "cammetasrc name=source uri=rtsp://127.0.0.1:" + std::to_string(port_) + "/" + path;
  }

 private:
  Owned<GSubprocess, g_object_unref> process_;
  Owned<GDataInputStream, g_object_unref> output_;
  int port_ = 0;
};

void expect_no_error(Pipeline& pipeline) {
  EXPECT_EQ(pipeline.messages().texts(GST_MESSAGE_ERROR), std::vector<std::string>{});
}

// The parameter is the camera's path, followed by properties.
class SourceThreads : public testing::TestWithParam<const char*> {};

TEST_P(SourceThreads, PropertiesAndStateChangesWhileStreaming) {
  const Simulator camera;
  FrameCounter frames;
  Pipeline pipeline(camera.source(GetParam()) + " ! fakesink name=sink");
  frames.watch(pipeline.element("sink"));

  const std::jthread meddler = meddle_with(pipeline);
  for (const GstState rest : {GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL}) {
    pipeline.play();
    ASSERT_TRUE(frames.wait_for_more(10));
    expect_no_error(pipeline);
    gst_element_set_state(pipeline.get(), rest);
  }
}

INSTANTIATE_TEST_SUITE_P(Cameras, SourceThreads,
                         testing::Values("axis/h264-audio protocols=tcp",
                                         "vivotek/h264-audio protocols=udp",
                                         "onvif/h264 metadata-latency=100000000"));

TEST(SourceStops, AtAnyMomentOfConnecting) {
  const Simulator camera;
  FrameCounter frames;
  Pipeline pipeline(camera.source("onvif/h264-audio metadata-latency=50000000") +
                    " ! fakesink name=sink");
  frames.watch(pipeline.element("sink"));

  // The delays are fractions of this machine's time to the first frame, whatever that is.
  const auto start = std::chrono::steady_clock::now();
  pipeline.play();
  ASSERT_TRUE(frames.wait_for_more(1));
  const auto time_to_connect = std::chrono::steady_clock::now() - start;

  constexpr int rounds = 16;
  for (int round = 0; round <= rounds; ++round) {
    gst_element_set_state(pipeline.get(), round % 2 == 0 ? GST_STATE_NULL : GST_STATE_READY);
    pipeline.play();
    std::this_thread::sleep_for(time_to_connect * round * round / (rounds * rounds));
    expect_no_error(pipeline);
  }
  EXPECT_TRUE(frames.wait_for_more(5));
}

TEST(SourceStops, WhileTheLatencyIsAskedForAfterALateFirstFrame) {
  std::optional<Simulator> camera(std::in_place);
  const int port = camera->port();
  // The query may still be on its way when the test ends.
  const auto asked = std::make_shared<std::counting_semaphore<>>(0);
  Pipeline pipeline(camera->source("axis/h264") + " ! decodebin ! fakesink name=sink sync=true");
  camera.reset();
  pipeline.play();
  ASSERT_EQ(gst_element_get_state(pipeline.get(), nullptr, nullptr, 90 * GST_SECOND),
            GST_STATE_CHANGE_SUCCESS);

  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(pipeline.element("source"), "video"));
  add_probe(pad.get(), GST_PAD_PROBE_TYPE_QUERY_UPSTREAM, [asked](GstPad*, GstPadProbeInfo* info) {
    if (GST_QUERY_TYPE(info->data) != GST_QUERY_LATENCY) return GST_PAD_PROBE_OK;
    asked->release();
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    return GST_PAD_PROBE_OK;
  });
  camera.emplace(port);
  ASSERT_TRUE(asked->try_acquire_for(std::chrono::seconds(90)));
  EXPECT_EQ(gst_element_set_state(pipeline.get(), GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
}

TEST(SourceStops, DuringAndAfterAnOutage) {
  std::optional<Simulator> camera(std::in_place);
  const int port = camera->port();
  FrameCounter frames;
  Pipeline pipeline(camera->source("onvif/h264-audio protocols=tcp") + " ! fakesink name=sink");
  frames.watch(pipeline.element("sink"));

  const std::jthread meddler = meddle_with(pipeline);
  pipeline.play();
  for (const bool stops_in_outage : {false, true}) {
    // This is more than the frames that can still be on their way from before an outage.
    ASSERT_TRUE(frames.wait_for_more(25));
    camera.reset();
    if (stops_in_outage) {
      gst_element_set_state(pipeline.get(), GST_STATE_NULL);
      pipeline.play();
    }
    camera.emplace(port);
  }
  EXPECT_TRUE(frames.wait_for_more(10));
  expect_no_error(pipeline);
}

}  // namespace
}  // namespace cammeta
