#include "framing/base_parse_support.h"

namespace cammeta {

void leave_timestamps_to_subclass(GstBaseParse* parse) {
  gst_base_parse_set_pts_interpolation(parse, FALSE);
  gst_base_parse_set_infer_ts(parse, FALSE);
}

void drain_before_new_stream(GstBaseParse* parse, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) gst_base_parse_drain(parse);
}

CapsPtr caps_after_upstream(GstBaseParse* parse, const char* media_type) {
  CapsPtr caps(gst_caps_new_empty_simple(media_type));
  const CapsPtr upstream(gst_pad_get_current_caps(GST_BASE_PARSE_SINK_PAD(parse)));
  if (!upstream) return caps;
  for (const char* name : {"width", "height", "framerate", "pixel-aspect-ratio", "colorimetry"}) {
    if (const GValue* value =
            gst_structure_get_value(gst_caps_get_structure(upstream.get(), 0), name)) {
      gst_caps_set_value(caps.get(), name, value);
    }
  }
  return caps;
}

GstClockTime set_source_caps(GstBaseParse* parse, CapsPtr caps) {
  GstStructure* fields = gst_caps_get_structure(caps.get(), 0);
  int frames = 0;
  int seconds = 1;
  if (!gst_structure_get_fraction(fields, "framerate", &frames, &seconds)) {
    gst_structure_set(fields, "framerate", GST_TYPE_FRACTION, 0, 1, nullptr);
  }
  GstPad* pad = GST_BASE_PARSE_SRC_PAD(parse);
  const CapsPtr current(gst_pad_get_current_caps(pad));
  // A refusal comes back from the next push.
  if (!current || !gst_caps_is_equal(current.get(), caps.get())) gst_pad_set_caps(pad, caps.get());
  return frames > 0 ? gst_util_uint64_scale_int(GST_SECOND, seconds, frames) : GST_CLOCK_TIME_NONE;
}

void set_key_frame(GstBuffer* buffer, bool is_key_frame) {
  if (is_key_frame) {
    GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  } else {
    GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  }
}

}  // namespace cammeta
