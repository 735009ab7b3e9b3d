// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/extract/onvif_writer.h"

#include <glib.h>

#include <algorithm>
#include <array>
#include <utility>

#include "record/calendar.h"
#include "vendors/onvif/track/topics.h"

namespace cammeta::extract {
namespace {

using onvif::camera_units_space;
using onvif::Topic;
using onvif::TopicKind;

constexpr const char* document_start =
    R"(<?xml version="1.0" encoding="UTF-8"?>)"
    R"(<tt:MetadataStream xmlns:tt="http://www.onvif.org/ver10/schema")"
    R"( xmlns:wsnt="http://docs.oasis-open.org/wsn/b-2")"
    R"( xmlns:cm="urn:cammeta")"
    R"( xmlns:tns1="http://www.onvif.org/ver10/topics">)";
constexpr const char* topic_dialect = "http://www.onvif.org/ver10/tev/topicExpression/ConcreteSet";
constexpr const char* degrees_space =
    "http://www.onvif.org/ver10/tptz/PanTiltSpaces/SphericalPositionSpaceDegrees";
constexpr const char* unnamed_camera = "VideoSource";

// g_markup_escape_text() would write references to characters that XML 1.0 forbids even as
// references. A record's text is always valid UTF-8.
std::string escaped(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const gunichar c = g_utf8_get_char(text.data());
    const auto length = static_cast<std::size_t>(g_utf8_next_char(text.data()) - text.data());
    if ((c < ' ' && c != '\t' && c != '\n' && c != '\r') || c == 0xFFFE || c == 0xFFFF) {
      out += "\uFFFD";
    } else if (c == '<' || c == '>' || c == '&' || c == '"' || c == '\'' || g_unichar_iscntrl(c)) {
      out += "&#" + std::to_string(c) + ';';
    } else {
      out += text.substr(0, length);
    }
    text.remove_prefix(std::min(length, text.size()));
  }
  return out;
}

std::string element(const std::string& name, const std::string& content) {
  return content.empty() ? "" : '<' + name + '>' + content + "</" + name + '>';
}

std::string attribute(std::string_view name, std::string_view value) {
  return std::string(" ").append(name).append("=\"").append(value) + '"';
}

std::string simple_item(std::string_view name, std::string_view value) {
  return "<tt:SimpleItem" + attribute("Name", name) + attribute("Value", value) + "/>";
}

std::string decimal(double number) {
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> text{};
  return g_ascii_formatd(text.data(), text.size(), "%.10g", number);
}

std::string position(const Record& record) {
  const auto pan_tilt = [](double pan, double tilt, std::string_view space) {
    return "<tt:PanTilt" + attribute("x", decimal(pan)) + attribute("y", decimal(tilt)) +
           attribute("space", space) + "/>";
  };
  std::string out;
  if (record.has(fields::pan_degrees) && record.has(fields::tilt_degrees)) {
    out = pan_tilt(record.real(fields::pan_degrees), record.real(fields::tilt_degrees),
                   degrees_space);
  } else if (const auto pan = record.get(fields::pan), tilt = record.get(fields::tilt);
             pan && tilt) {
    out = pan_tilt(*pan, *tilt, camera_units_space);
  }
  if (const auto zoom = record.get(fields::zoom)) {
    out +=
        "<tt:Zoom" + attribute("x", decimal(*zoom)) + attribute("space", camera_units_space) + "/>";
  }
  return element("tt:Position", out);
}

// ONVIF's coordinates run from -1 to 1, with y pointing up.
std::string shape(const Box& box) {
  const auto x = [](double at) { return decimal((2 * at - fraction_scale) / fraction_scale); };
  const auto y = [](double at) { return decimal((fraction_scale - 2 * at) / fraction_scale); };
  return element("tt:Shape",
                 "<tt:BoundingBox" + attribute("left", x(box.x)) + attribute("top", y(box.y)) +
                     attribute("right", x(box.x + box.width)) +
                     attribute("bottom", y(box.y + box.height)) + "/>" + "<tt:CenterOfGravity" +
                     attribute("x", x(box.x + box.width / 2.0)) +
                     attribute("y", y(box.y + box.height / 2.0)) + "/>");
}

std::string object_element(const Object& object) {
  std::string appearance = object.box ? shape(*object.box) : "";
  if (!object.class_name.empty()) {
    const std::string likelihood =
        object.confidence ? attribute("Likelihood", decimal(to_fraction(*object.confidence))) : "";
    appearance +=
        element("tt:Class", "<tt:Type" + likelihood + '>' +
                                escaped(onvif::word_of_class(object.class_name)) + "</tt:Type>");
  }
  return "<tt:Object" + attribute("ObjectId", std::to_string(object.id)) + '>' +
         element("tt:Appearance", appearance) + "</tt:Object>";
}

struct NamedTopic {
  // Null for the alarm that stands for "any object", which the frames convey.
  const Topic* topic = nullptr;
  // The value of the topic's `name_item`.
  std::string name;
};

NamedTopic topic_of(const Alarm& alarm) {
  using onvif::find_written_topic;
  const std::string number = std::to_string(alarm.number);
  if (alarm.window()) return {find_written_topic(TopicKind::window), number};
  if (alarm.port()) return {find_written_topic(TopicKind::port, alarm.field), number};
  if (alarm.field == &fields::classes) {
    return {find_written_topic(TopicKind::named_class), alarm.label};
  }
  if (alarm.field == &fields::rules) {
    return {find_written_topic(TopicKind::named_rule), alarm.label};
  }
  if (alarm.text()) return {find_written_topic(TopicKind::named_plate), alarm.label};
  if (!alarm.is_flag()) return {};
  if (const Topic* standard = find_written_topic(TopicKind::flag, alarm.field)) return {standard};
  return {find_written_topic(TopicKind::named_flag), alarm.field->name};
}

}  // namespace

std::string OnvifWriter::write(const Record& record, std::int64_t unix_us) {
  time_ = TimeText(unix_us, true).view();
  events_.clear();
  identify(record);
  const StateChanges changes = state_.update(record);
  for (const AlarmChange& change : changes.alarms) write_change(change);

  const std::string objects = frame(record);
  const std::string ptz = ptz_status(record);
  const std::string text = escaped(record.get(fields::text).value_or(""));
  const bool new_text = !text.empty() && std::exchange(text_, text) != text;
  if (events_.empty() && objects.empty() && ptz.empty() && !new_text) return {};

  return document(objects, ptz);
}

std::string OnvifWriter::interrupt() {
  events_.clear();
  const StateChanges changes = state_.reset();
  for (const AlarmChange& change : changes.alarms) write_change(change);
  const std::string objects = frame(Record());
  return events_.empty() && objects.empty() ? "" : document(objects, "");
}

std::string OnvifWriter::document(const std::string& objects, const std::string& ptz) const {
  // ONVIF has no place for the camera's text, nor for the name of the camera in a PTZStatus.
  const std::string camera = R"(<Camera xmlns="urn:cammeta")" + attribute("Source", camera_) +
                             (text_.empty() ? "" : attribute("Text", text_)) + "/>";
  return document_start + element("tt:VideoAnalytics", objects) + element("tt:PTZ", ptz) +
         element("tt:Event", events_) + element("tt:Extension", camera) + "</tt:MetadataStream>\n";
}

void OnvifWriter::identify(const Record& record) {
  // A serial number may come only now and then, and must not rename the camera when it does.
  if (!camera_.empty() && !record.has(fields::camera_id)) return;
  const std::string camera = escaped(
      record.get(fields::camera_id).value_or(record.get(fields::serial).value_or(unnamed_camera)));
  if (camera == camera_) return;
  const StateChanges changes = state_.reset();
  for (const AlarmChange& change : changes.alarms) {
    notify(change.alarm, change.was_on.value_or(false), "Deleted");
  }
  camera_ = camera;
  text_.clear();
  ptz_.clear();
}

void OnvifWriter::write_change(const AlarmChange& change) {
  if (change.is_on.has_value()) {
    return notify(change.alarm, *change.is_on,
                  change.was_on.has_value() ? "Changed" : "Initialized");
  }
  // Many clients ignore Deleted, so an alarm that disappears is switched off first.
  if (change.ended()) notify(change.alarm, false, "Changed");
  notify(change.alarm, false, "Deleted");
}

void OnvifWriter::notify(const Alarm& alarm, bool is_on, const char* operation) {
  const auto [topic, name] = topic_of(alarm);
  if (!topic) return;
  std::string source = simple_item(topic->camera_item, camera_);
  if (!topic->name_item.empty()) {
    // Some clients take a port's token from the first item, whatever its name.
    const std::string item = simple_item(topic->name_item, escaped(name));
    source = alarm.port() ? item + source : source + item;
  }
  const std::string message =
      "<tt:Message" + attribute("UtcTime", time_) + attribute("PropertyOperation", operation) +
      '>' + element("tt:Source", source) +
      element("tt:Data", simple_item(topic->state_item, is_on ? topic->on : topic->off)) +
      "</tt:Message>";
  const std::string path = (topic->is_our_own() ? "cm:" : "tns1:") + std::string(topic->path);
  events_ += element("wsnt:NotificationMessage",
                     "<wsnt:Topic" + attribute("Dialect", topic_dialect) + '>' + path +
                         "</wsnt:Topic>" + element("wsnt:Message", message));
}

// Every record with objects gets a frame, and one empty frame says that they have gone.
std::string OnvifWriter::frame(const Record& record) {
  const bool had_objects = std::exchange(has_objects_, !record.objects().empty());
  if (!had_objects && !has_objects_) return {};
  std::string out = "<tt:Frame" + attribute("UtcTime", time_) + '>';
  for (const Object& object : record.objects()) out += object_element(object);
  return out + "</tt:Frame>";
}

std::string OnvifWriter::ptz_status(const Record& record) {
  std::string status = position(record);
  if (const auto moving = record.get(fields::ptz_moving)) {
    status += element("tt:MoveStatus", element("tt:PanTilt", *moving ? "MOVING" : "IDLE"));
  }
  if (status.empty() || std::exchange(ptz_, status) == status) return {};
  return element("tt:PTZStatus", status + element("tt:UtcTime", time_));
}

}  // namespace cammeta::extract
