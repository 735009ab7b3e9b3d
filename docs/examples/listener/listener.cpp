// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs a pipeline and prints what the camera says: each beginning and end of an alarm and, if the
// pipeline has an appsink named "frames", the record of each frame. It needs no header or library
// of cammeta's:
//
//   c++ listener.cpp -o listener $(pkg-config --cflags --libs gstreamer-app-1.0)
//   ./listener filesrc location=clip.mkv ! matroskademux ! h264parse ! cammetaparse ! fakesink

#include <glib-unix.h>
#include <gst/app/app.h>

#include <csignal>
#include <cstdlib>
#include <string>
#include <vector>

namespace {

constexpr const char* simulated_camera =
    "cammetatestsrc num-buffers=100 ! jpegenc ! cammetainsert format=vivotek ! cammetaparse ! "
    "jpegdec ! appsink name=frames";

// A field that the camera did not send is absent, and the getter leaves the default as it is.
guint number(const GstStructure* structure, const char* name) {
  guint value = 0;
  gst_structure_get_uint(structure, name, &value);
  return value;
}

std::vector<const GstStructure*> windows_of(const GstStructure* record) {
  std::vector<const GstStructure*> windows;
  const GValue* array = gst_structure_get_value(record, "windows");
  for (guint i = 0; array && i < gst_value_array_get_size(array); ++i) {
    windows.push_back(gst_value_get_structure(gst_value_array_get_value(array, i)));
  }
  return windows;
}

// Such as "motion window 2 begin". An event has at most one of the four details.
std::string describe(const GstStructure* event) {
  std::string text = gst_structure_get_string(event, "kind");
  for (const std::string name : {"window", "port", "rule", "text"}) {
    if (!gst_structure_has_field(event, name.c_str())) continue;
    const char* detail = gst_structure_get_string(event, name.c_str());
    text += ' ' + name + ' ';
    text += detail ? detail : std::to_string(number(event, name.c_str()));
  }
  text.append(" ").append(gst_structure_get_string(event, "state"));
  return gst_structure_has_field(event, "interrupted") ? text + " (interrupted)" : text;
}

// Called on the streaming thread.
GstFlowReturn on_frame(GstAppSink* sink, gpointer /*data*/) {
  GstSample* sample = gst_app_sink_pull_sample(sink);
  if (!sample) return GST_FLOW_EOS;
  if (auto* meta = gst_buffer_get_custom_meta(gst_sample_get_buffer(sample), "GstCamMeta")) {
    const GstStructure* record = gst_custom_meta_get_structure(meta);
    std::string levels = "levels";
    for (const GstStructure* window : windows_of(record)) {
      if (!gst_structure_has_field(window, "level")) continue;
      levels += ' ' + std::to_string(number(window, "id")) + '=' +
                std::to_string(number(window, "level"));
    }
    const char* time = gst_structure_get_string(record, "utc-time");
    if (!time) time = gst_structure_get_string(record, "local-time");
    g_print("frame  %s  %s\n", time ? time : "-", levels.c_str());
  }
  gst_sample_unref(sample);
  return GST_FLOW_OK;
}

struct Listener {
  GMainLoop* loop;
  int status = EXIT_SUCCESS;
};

gboolean on_message(GstBus* /*bus*/, GstMessage* message, gpointer data) {
  auto& listener = *static_cast<Listener*>(data);
  if (gst_message_has_name(message, "cammeta-event")) {
    const GstStructure* event = gst_message_get_structure(message);
    g_print("event  %s  %s\n", gst_structure_get_string(event, "time"), describe(event).c_str());
  } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
    GError* error = nullptr;
    gst_message_parse_error(message, &error, nullptr);
    g_printerr("%s: %s\n", GST_MESSAGE_SRC_NAME(message), error->message);
    g_error_free(error);
    listener.status = EXIT_FAILURE;
    g_main_loop_quit(listener.loop);
  } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) {
    g_main_loop_quit(listener.loop);
  }
  return G_SOURCE_CONTINUE;
}

// Ends the stream, so that files are closed properly. A second Ctrl-C ends the program.
gboolean on_interrupt(gpointer pipeline) {
  gst_element_send_event(GST_ELEMENT(pipeline), gst_event_new_eos());
  return G_SOURCE_REMOVE;
}

int run(GstElement* pipeline) {
  if (GstElement* sink = gst_bin_get_by_name(GST_BIN(pipeline), "frames")) {
    GstAppSinkCallbacks callbacks{};
    callbacks.new_sample = on_frame;
    gst_app_sink_set_callbacks(GST_APP_SINK(sink), &callbacks, nullptr, nullptr);
    gst_object_unref(sink);
  }
  Listener listener{g_main_loop_new(nullptr, FALSE)};
  GstBus* bus = gst_element_get_bus(pipeline);
  gst_bus_add_watch(bus, on_message, &listener);
  g_unix_signal_add(SIGINT, on_interrupt, pipeline);

  // If this fails, the bus says why.
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  g_main_loop_run(listener.loop);
  gst_element_set_state(pipeline, GST_STATE_NULL);

  gst_bus_remove_watch(bus);
  gst_object_unref(bus);
  g_main_loop_unref(listener.loop);
  return listener.status;
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GError* error = nullptr;
  GstElement* pipeline = argc > 1 ? gst_parse_launchv(const_cast<const char**>(argv + 1), &error)
                                  : gst_parse_launch(simulated_camera, &error);
  int status = EXIT_FAILURE;
  if (error || !GST_IS_PIPELINE(pipeline)) {
    g_printerr("Not a pipeline: %s\n", error ? error->message : "it has only one element");
    g_clear_error(&error);
  } else {
    status = run(pipeline);
  }
  if (pipeline) gst_object_unref(pipeline);
  return status;
}
