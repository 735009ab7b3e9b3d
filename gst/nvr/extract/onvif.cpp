#include "nvr/extract/onvif.h"

#include <glib.h>

#include <array>
#include <utility>

#include "record/calendar.h"

namespace cammeta::extract {

struct Topic {
  const char* path;
  const char* camera_item;
  // Names the window or port, where there are several.
  const char* number_item;
  const char* state_item;
  const char* on = "true";
  const char* off = "false";
};

namespace {

constexpr Topic motion_alarm{"VideoSource/MotionAlarm", "Source", nullptr, "State"};
constexpr Topic motion_region{"RuleEngine/MotionRegionDetector/Motion", "VideoSource", "RuleName",
                              "State"};
constexpr Topic digital_input{"Device/Trigger/DigitalInput", "Source", "InputToken",
                              "LogicalState"};
constexpr Topic relay{"Device/Trigger/Relay", "Source", "RelayToken",
                      "LogicalState",         "active", "inactive"};
constexpr Topic scene_change{"VideoSource/GlobalSceneChange/ImagingService", "Source", nullptr,
                             "State"};
constexpr Topic signal_loss{"VideoSource/SignalLoss", "Source", nullptr, "State"};

constexpr const char* document_start =
    R"(<?xml version="1.0" encoding="UTF-8"?>)"
    R"(<tt:MetadataStream xmlns:tt="http://www.onvif.org/ver10/schema")"
    R"( xmlns:wsnt="http://docs.oasis-open.org/wsn/b-2")"
    R"( xmlns:tns1="http://www.onvif.org/ver10/topics">)";
constexpr const char* topic_dialect = "http://www.onvif.org/ver10/tev/topicExpression/ConcreteSet";
constexpr const char* degrees_space =
    "http://www.onvif.org/ver10/tptz/PanTiltSpaces/SphericalPositionSpaceDegrees";
constexpr const char* camera_units_space = "urn:cammeta:camera-units";
constexpr const char* unnamed_camera = "VideoSource";

// Not g_markup_escape_text(), which writes references to characters that XML 1.0 forbids even as
// references. A record's text is valid UTF-8.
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

std::string attribute(const char* name, const std::string& value) {
  return std::string(" ") + name + "=\"" + value + '"';
}

std::string simple_item(const char* name, const std::string& value) {
  return "<tt:SimpleItem" + attribute("Name", name) + attribute("Value", value) + "/>";
}

std::string decimal(double number) {
  std::array<char, G_ASCII_DTOSTR_BUF_SIZE> text{};
  return g_ascii_formatd(text.data(), text.size(), "%.10g", number);
}

std::string position(const Record& record) {
  const auto pan_tilt = [](double pan, double tilt, const char* space) {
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

}  // namespace

std::string OnvifWriter::write(const Record& record, std::int64_t unix_us) {
  time_ = TimeText(unix_us, true).view();
  events_.clear();
  identify(record);
  update({&motion_alarm, 0}, record.get(fields::motion));
  write_windows(record);
  write_ports(digital_input, record.get(fields::inputs), record.get(fields::inputs_known));
  write_ports(relay, record.get(fields::outputs), record.get(fields::outputs_known));
  update({&scene_change, 0}, record.get(fields::tamper));
  update({&signal_loss, 0}, record.get(fields::video_loss));

  const std::string ptz = ptz_status(record);
  const std::string text = escaped(record.get(fields::text).value_or(""));
  const bool new_text = !text.empty() && std::exchange(text_, text) != text;
  if (events_.empty() && ptz.empty() && !new_text) return {};

  // ONVIF has no place for the text, nor for the camera that a PTZStatus is of.
  const std::string camera = R"(<Camera xmlns="urn:cammeta")" + attribute("Source", camera_) +
                             (text_.empty() ? "" : attribute("Text", text_)) + "/>";
  return document_start + element("tt:PTZ", ptz) + element("tt:Event", events_) +
         element("tt:Extension", camera) + "</tt:MetadataStream>\n";
}

void OnvifWriter::identify(const Record& record) {
  // A serial number may come only now and then, and must not rename the camera when it does.
  if (!camera_.empty() && !record.has(fields::camera_id)) return;
  const std::string camera = escaped(
      record.get(fields::camera_id).value_or(record.get(fields::serial).value_or(unnamed_camera)));
  if (camera == camera_) return;
  for (const auto& [property, state] : std::exchange(announced_, {})) {
    notify(property, state, "Deleted");
  }
  camera_ = camera;
  text_.clear();
  ptz_.clear();
}

void OnvifWriter::write_windows(const Record& record) {
  // Damage may hide windows that are still there. It must not let the old ones pile up, though.
  const bool crowded = announced_.size() > 2 * limits::windows;
  if (record.has(fields::windows) && (!record.is(fields::damaged) || crowded)) {
    std::erase_if(announced_, [&](const auto& entry) {
      const auto& [property, state] = entry;
      const auto windows = record.windows();
      const bool gone = property.first == &motion_region &&
                        std::ranges::find(windows, property.second, &Window::id) == windows.end();
      if (gone && state) notify(property, false, "Changed");
      if (gone) notify(property, false, "Deleted");
      return gone;
    });
  }
  for (const Window& window : record.windows()) update({&motion_region, window.id}, window.alert);
}

void OnvifWriter::write_ports(const Topic& topic, std::optional<std::uint32_t> levels,
                              std::optional<std::uint32_t> known) {
  for (std::uint32_t index = 0; levels && index < 32; ++index) {
    const Property port{&topic, index + 1};
    const bool on = (*levels >> index & 1) != 0;
    const bool reported = known ? (*known >> index & 1) != 0 : on || announced_.contains(port);
    if (reported) update(port, on);
  }
}

void OnvifWriter::update(const Property& property, std::optional<bool> state) {
  if (!state) return;
  const auto [entry, first] = announced_.try_emplace(property, *state);
  if (!first && std::exchange(entry->second, *state) == *state) return;
  notify(property, *state, first ? "Initialized" : "Changed");
}

void OnvifWriter::notify(const Property& property, bool state, const char* operation) {
  const auto& [topic, number] = property;
  std::string source = simple_item(topic->camera_item, camera_);
  if (topic->number_item) {
    // Clients take a port's token from the first item, and a rule's name from its own.
    const std::string item = simple_item(topic->number_item, std::to_string(number));
    source = topic == &motion_region ? source + item : item + source;
  }
  const std::string message =
      "<tt:Message" + attribute("UtcTime", time_) + attribute("PropertyOperation", operation) +
      '>' + element("tt:Source", source) +
      element("tt:Data", simple_item(topic->state_item, state ? topic->on : topic->off)) +
      "</tt:Message>";
  events_ += element("wsnt:NotificationMessage",
                     "<wsnt:Topic" + attribute("Dialect", topic_dialect) + ">tns1:" + topic->path +
                         "</wsnt:Topic>" + element("wsnt:Message", message));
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
