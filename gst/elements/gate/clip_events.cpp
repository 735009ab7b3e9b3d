// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/clip_events.h"

namespace cammeta::gate {
namespace {

std::string text_in(const GstStructure* fields, const char* name) {
  const char* text = gst_structure_get_string(fields, name);
  return text ? text : "";
}

}  // namespace

EventPtr new_clip_start_event(const ClipStart& start) {
  GstStructure* fields =
      gst_structure_new(clip_start_event, "clip", G_TYPE_UINT64, start.number, nullptr);
  gst_structure_set(fields, "serial", G_TYPE_UINT64, start.serial, nullptr);
  gst_structure_set(fields, "time", G_TYPE_INT64, start.time, nullptr);
  gst_structure_set(fields, "age", G_TYPE_INT64, start.age, nullptr);
  gst_structure_set(fields, "trigger", G_TYPE_STRING, start.trigger.c_str(), nullptr);
  if (start.unix_us) gst_structure_set(fields, "unix-us", G_TYPE_INT64, *start.unix_us, nullptr);
  if (!start.camera_id.empty()) {
    gst_structure_set(fields, "camera-id", G_TYPE_STRING, start.camera_id.c_str(), nullptr);
  }
  return EventPtr(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, fields));
}

EventPtr new_clip_end_event(const ClipStart& start) {
  return EventPtr(gst_event_new_custom(
      GST_EVENT_CUSTOM_DOWNSTREAM,
      gst_structure_new(clip_end_event, "clip", G_TYPE_UINT64, start.number, nullptr)));
}

std::optional<ClipStart> parse_clip_start(GstEvent* event) {
  if (!gst_event_has_name(event, clip_start_event)) return std::nullopt;
  const GstStructure* fields = gst_event_get_structure(event);
  ClipStart start{.camera_id = text_in(fields, "camera-id"), .trigger = text_in(fields, "trigger")};
  if (!gst_structure_get_uint64(fields, "clip", &start.number)) return std::nullopt;
  // An application that sends the event itself need give only the number.
  if (!gst_structure_get_uint64(fields, "serial", &start.serial)) start.serial = start.number;
  gst_structure_get_int64(fields, "time", &start.time);
  gst_structure_get_int64(fields, "age", &start.age);
  if (gint64 utc = 0; gst_structure_get_int64(fields, "unix-us", &utc)) start.unix_us = utc;
  return start;
}

EventPtr new_camera_event(const std::string& camera_id) {
  return EventPtr(gst_event_new_custom(
      GST_EVENT_CUSTOM_DOWNSTREAM,
      gst_structure_new(camera_event, "camera-id", G_TYPE_STRING, camera_id.c_str(), nullptr)));
}

std::optional<std::string> parse_camera(GstEvent* event) {
  if (!gst_event_has_name(event, camera_event)) return std::nullopt;
  return text_in(gst_event_get_structure(event), "camera-id");
}

}  // namespace cammeta::gate
