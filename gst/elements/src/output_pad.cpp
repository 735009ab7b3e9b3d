// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/output_pad.h"

#include <string>
#include <utility>

#include "support/pad_probe.h"
#include "support/pads.h"

namespace cammeta {
namespace {

// Several seconds of any camera, which also covers the interleaving of a file.
constexpr guint queue_bytes = 8 * 1024 * 1024;

// decodebin3 chooses its decoder by the caps of the GstStream, so they must be those that leave the
// element. A demuxer's stream has the caps from ahead of our parser, and a camera's has none yet.
void update_stream_caps(GstPad* pad, GstEvent* caps_event) {
  const ObjectPtr<GstStream> stream(gst_pad_get_stream(pad));
  if (!stream) return;
  GstCaps* caps = nullptr;
  gst_event_parse_caps(caps_event, &caps);
  gst_stream_set_caps(stream.get(), caps);
}

}  // namespace

OutputPad::OutputPad(GstElement* element, const char* name, std::function<void()> on_exposed)
    : element_(element),
      queue_(gst_element_factory_make("queue", (std::string(name) + "-queue").c_str())),
      input_(gst_element_get_static_pad(queue_, "sink")),
      on_exposed_(std::move(on_exposed)) {
  g_object_set(queue_, "max-size-bytes", queue_bytes, "max-size-buffers", 0U, "max-size-time",
               guint64{0}, "silent", TRUE, nullptr);
  gst_element_set_locked_state(queue_, TRUE);
  gst_bin_add(GST_BIN(element), queue_);
  pad_.reset(GST_PAD(gst_object_ref_sink(gst_ghost_pad_new_from_template(
      name, output(), gst_element_get_pad_template(element, name)))));

  add_probe(input(), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
            [this](GstPad* sink, GstPadProbeInfo* info) {
              if (GST_EVENT_TYPE(info->data) == GST_EVENT_CAPS) {
                update_stream_caps(sink, GST_EVENT(info->data));
                expose_with(GST_EVENT(info->data));
              }
              return GST_PAD_PROBE_OK;
            });
}

GstPad* OutputPad::output() const { return source_pad_of(queue_); }

GstPad* OutputPad::leaving() const {
  GstProxyPad* internal = gst_proxy_pad_get_internal(GST_PROXY_PAD(pad()));
  // The ghost pad keeps it alive.
  gst_object_unref(internal);
  return GST_PAD(internal);
}

void OutputPad::open() {
  const std::scoped_lock lock(state_mutex_);
  is_open_ = true;
}

void OutputPad::start() {
  const std::scoped_lock lock(state_mutex_);
  // A queue does the same in PAUSED as in PLAYING.
  if (is_open_ && GST_STATE(queue_) != GST_STATE_PAUSED) {
    gst_element_set_state(queue_, GST_STATE_PAUSED);
  }
}

void OutputPad::close() {
  {
    const std::scoped_lock lock(state_mutex_);
    is_open_ = false;
  }
  gst_element_set_state(queue_, GST_STATE_NULL);
}

void OutputPad::set_leaky(bool is_leaky) {
  gst_util_set_object_arg(G_OBJECT(queue_), "leaky", is_leaky ? "downstream" : "no");
}

bool OutputPad::is_awaited() const {
  const guint pad_added = g_signal_lookup("pad-added", GST_TYPE_ELEMENT);
  return !is_exposed_ && g_signal_has_handler_pending(element_, pad_added, 0, FALSE);
}

void OutputPad::expose() {
  if (!is_exposed_.exchange(true)) gst_element_add_pad(element_, pad());
}

// A pad-added handler expects to find the caps on the pad, ahead of their way through the queue.
void OutputPad::expose_with(GstEvent* caps) {
  if (is_exposed_) return;
  gst_pad_set_active(pad(), TRUE);
  if (const EventPtr start{gst_pad_get_sticky_event(input(), GST_EVENT_STREAM_START, 0)}) {
    gst_pad_store_sticky_event(pad(), start.get());
  }
  gst_pad_store_sticky_event(pad(), caps);
  gst_element_add_pad(element_, pad());
  is_exposed_ = true;
  on_exposed_();
}

void OutputPad::hide() {
  if (!is_exposed_.exchange(false)) return;
  gst_pad_set_active(pad(), FALSE);
  gst_element_remove_pad(element_, pad());
  // Removing a ghost pad clears its target.
  gst_ghost_pad_set_target(GST_GHOST_PAD(pad()), output());
}

}  // namespace cammeta
