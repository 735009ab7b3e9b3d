// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/overlay.h"

#include <gst/video/video.h>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "elements/overlay/blender.h"
#include "elements/overlay/display.h"
#include "elements/overlay/negotiation.h"
#include "elements/overlay/recent_state.h"
#include "support/element.h"

GST_DEBUG_CATEGORY_STATIC(overlay_debug);
#define GST_CAT_DEFAULT overlay_debug

namespace cammeta::overlay {
namespace {

struct OverlaySettings : DisplayOptions {
  std::string font = Font::default_name;
  GstClockTime hold_time = 3 * GST_SECOND;
  WindowGeometry geometry;
};

GType corner_type() {
  static constexpr GEnumValue values[] = {
      {static_cast<gint>(Corner::top_left), "Top left", "top-left"},
      {static_cast<gint>(Corner::top_right), "Top right", "top-right"},
      {static_cast<gint>(Corner::bottom_left), "Bottom left", "bottom-left"},
      {static_cast<gint>(Corner::bottom_right), "Bottom right", "bottom-right"},
      {}};
  return enum_type("GstCamMetaOverlayCorner", values);
}

// Sinks draw only one composition, so ours joins any that the frame has.
void attach(std::span<Patch* const> patches, BufferPtr& buffer) {
  buffer.reset(gst_buffer_make_writable(buffer.release()));
  auto* earlier = gst_buffer_get_video_overlay_composition_meta(buffer.get());
  const auto composition = compose(patches, earlier ? earlier->overlay : nullptr);
  if (earlier) gst_buffer_remove_video_overlay_composition_meta(buffer.get(), earlier);
  gst_buffer_add_video_overlay_composition_meta(buffer.get(), composition.get());
}

class Overlay : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaOverlay";
  static ElementDescription describe();

  explicit Overlay(GstElement* element);
  GstStateChangeReturn change_state(GstStateChange transition);

 private:
  // What lasts as long as the input caps do.
  struct InputFormat {
    InputFormat(GstCaps* input, const GstVideoInfo& info)
        : caps(gst_caps_ref(input)), width(info.width), height(info.height), blender(info) {}

    CapsPtr caps;
    int width;
    int height;
    Blender blender;
    // Made on first use, and again when the font changes.
    std::optional<Display> display;
  };

  static std::vector<Property> properties();

  GstFlowReturn chain(GstBuffer* input);
  gboolean sink_event(GstEvent* event);
  gboolean query(GstPad* pad, GstQuery* query);
  bool set_caps(EventPtr event);
  bool renegotiate();
  void follow_settings();
  std::span<Patch* const> patches_for(GstBuffer* frame);

  Guarded<OverlaySettings> shared_settings_;
  GstPad* sink_pad_;
  GstPad* source_pad_;

  // The rest belongs to the streaming thread.
  OverlaySettings settings_;
  unsigned settings_version_ = 0;
  std::unique_ptr<InputFormat> format_;
  Delivery delivery_ = Delivery::refused;
  RecentState recent_;
  bool warned_about_frame_ = false;
};

std::vector<Property> Overlay::properties() {
  const auto property = properties_in<&Overlay::shared_settings_>();
  const auto show = [&](const PropertyText& text, bool OverlaySettings::*member) {
    return property(text, member);
  };
  const auto corner = [&](const PropertyText& text, Corner OverlaySettings::*member) {
    return property(text, member, corner_type());
  };
  return {
      show({"show-windows", "Show windows", "Draw the motion windows"},
           &OverlaySettings::show_windows),
      show({"show-objects", "Show objects", "Draw the objects that the camera has detected"},
           &OverlaySettings::show_objects),
      show({"show-labels", "Show labels",
            "Give each window its name and level, and each object its class and confidence"},
           &OverlaySettings::show_labels),
      show({"show-clock", "Show clock", "Draw the camera's date and time"},
           &OverlaySettings::show_clock),
      show({"show-text", "Show text",
            "Draw the camera's location text, or its camera-id where it sends none"},
           &OverlaySettings::show_text),
      show({"show-camera-id", "Show camera ID", "Always draw the camera-id, in front of the text"},
           &OverlaySettings::show_camera_id),
      show({"show-badges", "Show badges", "Draw badges for alarms, ports, and pan, tilt and zoom"},
           &OverlaySettings::show_badges),
      corner({"clock-corner", "Clock corner", "Where the clock is drawn"},
             &OverlaySettings::clock_corner),
      corner({"text-corner", "Text corner", "Where the text and the camera-id are drawn"},
             &OverlaySettings::text_corner),
      property({"font-desc", "Font description",
                "A Pango font description, such as \"Monospace Bold 14px\". With no size in it, "
                "the size follows the picture's"},
               &OverlaySettings::font),
      property({"hold-time", "Hold time",
                "How long the last record stays on frames that have none, in nanoseconds"},
               &OverlaySettings::hold_time),
      windows_property(property),
      view_property(property),
  };
}

ElementDescription Overlay::describe() {
  constexpr const char* caps =
      GST_VIDEO_CAPS_MAKE(GST_VIDEO_OVERLAY_COMPOSITION_BLEND_FORMATS) "; video/x-raw(ANY)";
  return {.name = "cammetaoverlay",
          .long_name = "Camera metadata overlay",
          .classification = "Filter/Editor/Video",
          .description =
              "Draws a camera's motion windows, objects, clock, text and alarms on its video",
          .debug_category = &overlay_debug,
          .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps},
                   {"src", GST_PAD_SRC, GST_PAD_ALWAYS, caps}},
          .properties = properties()};
}

Overlay::Overlay(GstElement* element)
    : ElementState(element), sink_pad_(add_pad("sink")), source_pad_(add_pad("src")) {
  for (GstPad* pad : {sink_pad_, source_pad_}) {
    gst_pad_set_query_function(pad, pad_function<&Overlay::query>);
    GST_PAD_SET_PROXY_ALLOCATION(pad);
  }
  gst_pad_set_chain_function(sink_pad_, pad_function<&Overlay::chain>);
  gst_pad_set_event_function(sink_pad_, pad_function<&Overlay::sink_event>);
}

GstStateChangeReturn Overlay::change_state(GstStateChange transition) {
  const GstStateChangeReturn result = change_parent_state(transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    format_.reset();
    delivery_ = Delivery::refused;
    recent_ = {};
    warned_about_frame_ = false;
  }
  return result;
}

bool Overlay::renegotiate() {
  delivery_ = negotiate(source_pad_, format_->caps.get(), delivery_);
  GST_DEBUG_OBJECT(element(), "%s for %" GST_PTR_FORMAT,
                   delivery_ == Delivery::attach  ? "attaching compositions"
                   : delivery_ == Delivery::blend ? "blending"
                                                  : "downstream refuses the caps",
                   format_->caps.get());
  // Queries fail during a flush, so an outcome reached then is checked again with the next frame.
  if (delivery_ == Delivery::refused || GST_PAD_IS_FLUSHING(source_pad_)) {
    gst_pad_mark_reconfigure(source_pad_);
  }
  return delivery_ != Delivery::refused;
}

bool Overlay::set_caps(EventPtr event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event.get(), &caps);
  GstVideoInfo info;
  if (!gst_video_info_from_caps(&info, caps)) return false;
  format_ = std::make_unique<InputFormat>(caps, info);
  gst_pad_check_reconfigure(source_pad_);
  return renegotiate();
}

gboolean Overlay::sink_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
      return set_caps(EventPtr(event));
    case GST_EVENT_SEGMENT: {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event, &segment);
      recent_.set_segment(*segment);
      break;
    }
    case GST_EVENT_STREAM_START:
    case GST_EVENT_FLUSH_STOP:
      GST_DEBUG_OBJECT(element(), "forgetting the camera's state at %s",
                       GST_EVENT_TYPE_NAME(event));
      recent_.reset();
      break;
    default:
      break;
  }
  return gst_pad_event_default(sink_pad_, GST_OBJECT(element()), event);
}

gboolean Overlay::query(GstPad* pad, GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) {
    answer_caps_query(pad, pad == sink_pad_ ? source_pad_ : sink_pad_, query);
    return TRUE;
  }
  const gboolean answered = gst_pad_query_default(pad, GST_OBJECT(element()), query);
  // The overlay is laid out on the whole frame, so upstream must do its own cropping.
  guint index = 0;
  if (answered && GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION &&
      gst_query_find_allocation_meta(query, GST_VIDEO_CROP_META_API_TYPE, &index)) {
    gst_query_remove_nth_allocation_meta(query, index);
  }
  return answered;
}

void Overlay::follow_settings() {
  const unsigned version = shared_settings_.version();
  if (std::exchange(settings_version_, version) == version) return;
  const std::string old_font = settings_.font;
  settings_ = shared_settings_.get();
  if (settings_.font != old_font) format_->display.reset();
}

std::span<Patch* const> Overlay::patches_for(GstBuffer* frame) {
  follow_settings();
  const CameraState& camera = recent_.advance(frame, settings_.hold_time);
  if (camera.current().empty()) {
    GST_LOG_OBJECT(element(), "%" GST_TIME_FORMAT ": no record within the hold time",
                   GST_TIME_ARGS(frame->pts));
    return {};
  }
  const auto windows = settings_.geometry.place(camera.current(), format_->width, format_->height);
  GST_LOG_OBJECT(element(), "%" GST_TIME_FORMAT ": %zu of %zu windows are placed; %zu objects",
                 GST_TIME_ARGS(frame->pts), windows.size(), camera.current().windows().size(),
                 camera.current().objects().size());
  std::optional<Display>& display = format_->display;
  if (!display) display.emplace(format_->width, format_->height, Font(settings_.font));
  return display->show(camera, windows, settings_);
}

GstFlowReturn Overlay::chain(GstBuffer* input) {
  BufferPtr frame(input);
  if (!format_ || (gst_pad_check_reconfigure(source_pad_) && !renegotiate())) {
    return GST_PAD_IS_FLUSHING(source_pad_) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }

  if (const auto patches = patches_for(input); !patches.empty()) {
    if (delivery_ == Delivery::attach) {
      attach(patches, frame);
    } else if (!format_->blender.blend(patches, frame) &&
               !std::exchange(warned_about_frame_, true)) {
      GST_ELEMENT_WARNING(element(), STREAM, FORMAT,
                          ("Cannot draw on a frame that does not match its caps"), (nullptr));
    }
  }
  return gst_pad_push(source_pad_, frame.release());
}

}  // namespace
}  // namespace cammeta::overlay

GST_ELEMENT_REGISTER_DEFINE(cammetaoverlay, "cammetaoverlay", GST_RANK_NONE,
                            cammeta::element_type<cammeta::overlay::Overlay>());

#undef GST_CAT_DEFAULT
