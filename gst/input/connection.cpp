// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/connection.h"

#include <utility>

namespace cammeta {

void post_as_own(GstElement* element, GstMessage* message) {
  const GstStructure* content = gst_message_get_structure(message);
  gst_element_post_message(element,
                           gst_message_new_custom(GST_MESSAGE_TYPE(message), GST_OBJECT(element),
                                                  content ? gst_structure_copy(content) : nullptr));
}

Connection::Connection(ConnectionContext context, GstElement* source)
    : context_(std::move(context)),
      source_(source),
      pipeline_(GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new("connection")))),
      receiver_(GST_BIN(pipeline_.get()), context_.options, *this),
      collector_(context_.attempt, context_.frames,
                 context_.options.delivery == ReceiverOptions::Delivery::frames) {
  const RunningClock& clock = context_.attempt.clock();
  gst_pipeline_use_clock(GST_PIPELINE(pipeline_.get()), clock.clock.get());
  gst_element_set_start_time(pipeline_.get(), GST_CLOCK_TIME_NONE);
  gst_element_set_base_time(pipeline_.get(), clock.base_time);

  const auto on_message = [](GstBus* /*bus*/, GstMessage* message, gpointer self) {
    static_cast<Connection*>(self)->handle(MessagePtr(message).get());
    return GST_BUS_DROP;
  };
  gst_bus_set_sync_handler(GST_ELEMENT_BUS(pipeline_.get()), on_message, this, nullptr);
  context_.client.begin(source, {context_.attempt, receiver_, *this});
}

Connection::~Connection() {
  gst_bus_set_sync_handler(GST_ELEMENT_BUS(pipeline_.get()), nullptr, nullptr, nullptr);
}

void Connection::play() {
  if (gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
    context_.attempt.fail("The source element cannot start.");
  }
}

void Connection::stop() {
  context_.client.close();
  receiver_.stop();
}

// Nothing that a stock element posts is passed on: its errors are outages, and its other messages
// can quote the URI with a password.
void Connection::handle(GstMessage* message) {
  if (!message->src) return;
  if (gst_object_has_as_ancestor(message->src, GST_OBJECT(source_))) {
    return context_.client.handle(message);
  }

  const GstMessageType type = GST_MESSAGE_TYPE(message);
  if (type == GST_MESSAGE_ERROR && receiver_.handles_audio(message->src)) {
    if (context_.has_warned_about_audio.exchange(true)) return;
    context_.notices.warn(GST_STREAM_ERROR_DECODE,
                          "The camera's sound cannot be read, so it is left out.");
  } else if (type == GST_MESSAGE_ERROR) {
    const ErrorText text(message);
    context_.attempt.fail(std::string("The camera's stream cannot be read: ") +
                          text.error->message +
                          (text.cause.empty() ? "" : " (" + text.cause + ")"));
  } else if (comes_from_cammeta(message)) {
    // The combiner's infos are about the metadata track. The readers' are about a camera that sends
    // nothing, which only FrameRecords can know.
    const bool is_combiner =
        g_str_equal(G_OBJECT_TYPE_NAME(message->src), "GstCamMetaOnvifCombiner");
    if (type == GST_MESSAGE_WARNING || (type == GST_MESSAGE_INFO && is_combiner)) {
      post_as_own(context_.notices.element(), message);
    }
  }
}

}  // namespace cammeta
