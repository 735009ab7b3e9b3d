// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/demux.h"

#include "elements/framing/demuxer.h"
#include "support/element.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

GstDebugCategory* demux_debug = nullptr;

class VivotekDemux final : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstVivotekDemux";

  static ElementDescription describe() {
    return {.name = "vivotekdemux",
            .long_name = "Vivotek 6000-series demuxer",
            .classification = "Codec/Demuxer",
            .description =
                "Splits the packets of a Vivotek 6000-series camera into video and "
                "audio, and reads their metadata",
            .debug_category = &demux_debug,
            .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, "application/x-vivotek"},
                     {"video_%u", GST_PAD_SRC, GST_PAD_SOMETIMES, demux_video_caps},
                     {"audio_%u", GST_PAD_SRC, GST_PAD_SOMETIMES, demux_audio_caps}},
            .properties = Settings::properties<&VivotekDemux::settings_>(vendor_named("vivotek"))};
  }

  explicit VivotekDemux(GstElement* element)
      : ElementState(element),
        demuxer_({element, demux_debug}, settings_, vendor_named("vivotek")) {
    GstPad* sink_pad = add_pad("sink");
    gst_pad_set_chain_function(sink_pad, pad_function<&VivotekDemux::chain>);
    gst_pad_set_event_function(sink_pad, pad_function<&VivotekDemux::sink_event>);
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) demuxer_.start();
    const GstStateChangeReturn result = change_parent_state(transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) demuxer_.stop();
    return result;
  }

 private:
  GstFlowReturn chain(GstBuffer* buffer) { return demuxer_.chain(BufferPtr(buffer)); }

  gboolean sink_event(GstPad* pad, GstEvent* event) {
    if (!GST_EVENT_IS_SERIALIZED(event) || demuxer_.handle_event(event)) {
      return gst_pad_event_default(pad, GST_OBJECT(element()), event);
    }
    gst_event_unref(event);
    return TRUE;
  }

  Settings settings_;
  Demuxer demuxer_;
};

}  // namespace
}  // namespace cammeta

GST_ELEMENT_REGISTER_DEFINE(vivotekdemux, "vivotekdemux", GST_RANK_PRIMARY,
                            cammeta::element_type<cammeta::VivotekDemux>());
