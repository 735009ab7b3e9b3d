// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/message.h"

#include "meta/structure.h"
#include "support/field_name.h"
#include "support/owners.h"

namespace cammeta {
namespace {

struct MessageNames {
  Name message{"cammeta"};
  Name timestamp{"timestamp"};
  Name stream_time{"stream-time"};
  Name running_time{"running-time"};
  Name duration{"duration"};
  Name changed{"changed"};
};

void put_time(GstStructure* structure, const Name& name, GstClockTime time) {
  GValue value = G_VALUE_INIT;
  g_value_set_uint64(g_value_init(&value, G_TYPE_UINT64), time);
  name.take(structure, &value);
}

}  // namespace

GstMessage* new_record_message(GstElement* source, const Record& record, const FieldSet& changed,
                               const PictureTimes& picture, const GstSegment& segment) {
  static const MessageNames name;
  GstStructure* structure = name.message.new_structure();
  write_structure(record, structure);

  const GstClockTime pts = picture.pts;
  const bool timed = segment.format == GST_FORMAT_TIME;
  put_time(structure, name.timestamp, pts);
  put_time(
      structure, name.stream_time,
      timed ? gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, pts) : GST_CLOCK_TIME_NONE);
  put_time(
      structure, name.running_time,
      timed ? gst_segment_to_running_time(&segment, GST_FORMAT_TIME, pts) : GST_CLOCK_TIME_NONE);
  put_time(structure, name.duration, picture.duration);

  GValue list = G_VALUE_INIT;
  gst_value_array_init(&list, 8);
  changed.for_each([&](const Field& field) {
    GValue item = G_VALUE_INIT;
    g_value_set_static_string(g_value_init(&item, G_TYPE_STRING), field.name);
    gst_value_array_append_and_take_value(&list, &item);
  });
  name.changed.take(structure, &list);
  return gst_message_new_element(GST_OBJECT(source), structure);
}

GstMessage* new_reset_message(GstElement* source, const std::string& camera_id) {
  GstStructure* structure = gst_structure_new_empty("cammeta-reset");
  if (!camera_id.empty()) {
    const StringPtr valid(g_utf8_make_valid(camera_id.c_str(), -1));
    gst_structure_set(structure, fields::camera_id.name, G_TYPE_STRING, valid.get(), nullptr);
  }
  return gst_message_new_element(GST_OBJECT(source), structure);
}

}  // namespace cammeta
