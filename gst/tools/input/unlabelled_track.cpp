#include "tools/input/unlabelled_track.h"

#include <gst/base/gsttypefindhelper.h>

#include <utility>

#include "tools/input/graph.h"

namespace cammeta::dump {
namespace {

struct Unlabelled {
  std::function<void(const GstCaps*)> link;
  CapsPtr found;
};

bool has_type(const GstCaps* caps, const char* type) {
  return caps && gst_caps_get_size(caps) > 0 &&
         gst_structure_has_name(gst_caps_get_structure(caps, 0), type);
}

GstPadProbeReturn on_data(GstPad* pad, GstPadProbeInfo* info, gpointer data) {
  Unlabelled& track = *static_cast<Unlabelled*>(data);
  const bool is_event = GST_IS_EVENT(info->data);
  const GstEventType type = is_event ? GST_EVENT_TYPE(info->data) : GST_EVENT_UNKNOWN;

  if (track.link && GST_IS_BUFFER(info->data)) {
    CapsPtr caps(gst_type_find_helper_for_buffer(nullptr, GST_BUFFER(info->data), nullptr));
    if (has_type(caps.get(), "video/x-h265")) track.found = std::move(caps);
  }
  if (track.link && (!is_event || type == GST_EVENT_EOS)) {
    std::exchange(track.link, nullptr)(track.found ? track.found.get() : caps_on(pad).get());
  }
  if (track.found && type == GST_EVENT_CAPS) {
    gst_event_unref(GST_EVENT(std::exchange(info->data, gst_event_new_caps(track.found.get()))));
  }
  return GST_PAD_PROBE_OK;
}

}  // namespace

bool may_be_unlabelled(const GstCaps* caps) {
  return has_type(caps, "video/x-raw") || has_type(caps, "video/x-avi-unknown");
}

void link_by_content(GstPad* pad, std::function<void(const GstCaps*)> link) {
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, on_data,
                    new Unlabelled{std::move(link)},
                    [](gpointer data) { delete static_cast<Unlabelled*>(data); });
}

}  // namespace cammeta::dump
