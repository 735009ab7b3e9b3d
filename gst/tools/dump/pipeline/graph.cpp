// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/pipeline/graph.h"

#include <algorithm>
#include <chrono>
#include <string_view>
#include <utility>

#include "input/element_choice.h"
#include "tools/dump/pipeline/our_elements.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr std::chrono::milliseconds poll_interval(50);

// Our own elements limit their warnings; a demuxer may have one for every frame.
constexpr unsigned most_foreign_warnings = 10;

// The debug text starts with a line of source file and object path; the cause follows.
std::string text_of(GstMessage* message, void (*parse)(GstMessage*, GError**, gchar**)) {
  GError* error = nullptr;
  gchar* debug = nullptr;
  parse(message, &error, &debug);
  const StringPtr debug_owner(debug);
  std::string text = ErrorPtr(error)->message;
  const std::string_view details = debug ? debug : "";
  if (const std::size_t end = details.find('\n'); end != std::string_view::npos) {
    text.append(" (").append(details.substr(end + 1)).append(")");
  }
  std::ranges::replace(text, '\n', ' ');
  return text;
}

}  // namespace

Graph::Graph(InputResults& results)
    : results_(results), pipeline_(GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new(nullptr)))) {
  const auto on_message = [](GstBus* /*bus*/, GstMessage* message, gpointer self) {
    static_cast<Graph*>(self)->handle(MessagePtr(message).get());
    return GST_BUS_DROP;
  };
  const ObjectPtr<GstBus> bus(gst_element_get_bus(pipeline_.get()));
  gst_bus_set_sync_handler(bus.get(), on_message, this, nullptr);
}

Graph::~Graph() {
  stop();
  pipeline_.reset();
}

GstPad* Graph::add_sink() {
  GstElement* sink = gst_element_factory_make("fakesink", nullptr);
  if (!sink) {
    results_.fail(describe_missing_element("fakesink"));
    return nullptr;
  }
  g_object_set(sink, "async", FALSE, "enable-last-sample", FALSE, nullptr);
  gst_bin_add(bin(), sink);
  gst_element_sync_state_with_parent(sink);
  return pad_of(sink, "sink");
}

void Graph::play() {
  if (gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
    results_.fail("It cannot be opened.");
  }
}

void Graph::run(const std::function<std::optional<unsigned>()>& progress) {
  if (!results_.has_failed()) play();
  while (!results_.has_failed() && !stop_requested() && !wait_for_end()) {
    results_.tick(progress ? progress() : std::nullopt);
  }
}

void Graph::stop() {
  stopping_ = true;
  gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
}

bool Graph::wait_for_end() {
  std::unique_lock lock(mutex_);
  return woken_.wait_for(lock, poll_interval, [this] { return ended_; });
}

void Graph::end() {
  const std::scoped_lock lock(mutex_);
  ended_ = true;
  woken_.notify_all();
}

void Graph::handle(GstMessage* message) {
  // Elements complain when they are stopped in mid-stream.
  if (stopping_) return;

  const Location& location = results_.location();
  switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_ERROR:
      results_.fail(location.scrub(text_of(message, gst_message_parse_error)));
      return end();
    case GST_MESSAGE_EOS:
      return end();
    case GST_MESSAGE_WARNING:
      return handle_warning(message);
    case GST_MESSAGE_INFO:
      // The combiner says why a metadata track gives nothing.
      if (is_onvif_combiner(message->src)) {
        return results_.explain_no_records(text_of(message, gst_message_parse_info));
      }
      // An element has seen ten seconds of stream and no metadata. For a file, the results wait
      // until its end to say so.
      if (is_ours(message->src) && location.is_live()) results_.note_long_silence();
      return;
    default:
      return;
  }
}

void Graph::handle_warning(GstMessage* warning) {
  if (!is_ours(warning->src) && foreign_warnings_++ >= most_foreign_warnings) return;
  const std::string text = results_.location().scrub(text_of(warning, gst_message_parse_warning));
  if (is_private_element(warning->src)) return results_.note_partial(text);
  if (is_onvif_combiner(warning->src)) return results_.explain_no_records(text);
  results_.say(text);
}

}  // namespace cammeta::dump
