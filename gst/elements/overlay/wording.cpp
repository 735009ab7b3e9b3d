// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/wording.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "record/calendar.h"
#include "record/clock.h"

namespace cammeta::overlay {
namespace {

constexpr const char* unknown = "–";
constexpr const char* separator = " · ";
constexpr LabelColours alert_badge = LabelColours::filled_with(alert_colour);
constexpr LabelColours plate_badge = LabelColours::filled_with(traffic_colour);
constexpr LabelColours active_badge = LabelColours::filled_with(calm_colour);

// "VIDEO LOSS" for video-loss, and "AUDIO" for audio-alarm.
std::string badge_word(std::string_view kind) {
  constexpr std::string_view redundant = "-alarm";
  if (kind.ends_with(redundant)) kind.remove_suffix(redundant.size());
  std::string word = StringPtr(g_utf8_strup(kind.data(), std::ssize(kind))).get();
  std::ranges::replace(word, '-', ' ');
  return word;
}

bool has_box_of_class(const Record& record, std::string_view name) {
  return std::ranges::any_of(record.objects(), [&](const Object& object) {
    return object.box && object.class_name == name;
  });
}

std::string axis_text(std::optional<std::int32_t> steps,
                      std::optional<double> degrees = std::nullopt) {
  if (degrees) {
    char number[G_ASCII_DTOSTR_BUF_SIZE];
    return std::string(g_ascii_formatd(number, sizeof number, "%.1f", *degrees)) + "°";
  }
  return steps ? std::to_string(*steps) : unknown;
}

}  // namespace

ClockText clock_text(const Record& record) {
  const auto local = record.get(fields::local_time);
  auto time = local ? local : utc_of(record);
  if (!time) time = record.get(fields::received_unix_us);
  if (!time) return {};
  const std::string text(TimeText(*time, false).view());
  const std::size_t date_end = text.find('T');
  const std::size_t point = text.find('.');
  return {.date = text.substr(0, date_end),
          .time = text.substr(date_end + 1, point - date_end - 1),
          .fraction = record.counts_whole_seconds() ? "" : text.substr(point),
          .zone = local ? "" : " UTC"};
}

std::string camera_name(const Record& record, bool show_text, bool show_camera_id) {
  std::string id(record.get(fields::camera_id).value_or(""));
  const std::string text(record.get(fields::text).value_or(""));
  if (!show_text) return show_camera_id ? id : "";
  // Some cameras pad a text that was never set with blanks.
  if (text.find_first_not_of(' ') == std::string::npos) return id;
  return show_camera_id && !id.empty() && id != text ? id + separator + text : text;
}

std::string window_text(const PlacedWindow& window) {
  const std::string name = window.name.empty() ? std::to_string(window.id) : window.name;
  return window.level ? name + separator + std::to_string(*window.level) + '%' : name;
}

std::string object_text(const Object& object, bool with_confidence) {
  if (object.class_name.empty() || !with_confidence || !object.confidence) return object.class_name;
  const int percent = (*object.confidence * 100 + fraction_scale / 2) / fraction_scale;
  return object.class_name + ' ' + std::to_string(percent) + '%';
}

std::vector<Label> alarm_badges(const CameraState& camera, bool motion_is_drawn,
                                bool with_classes) {
  std::vector<Label> badges;
  std::string inputs;
  std::string outputs;
  for (const KnownAlarm& known : camera.alarms()) {
    const Alarm& alarm = known.alarm;
    if (!known.on || alarm.field == &fields::alarm) continue;
    if (alarm.field == &fields::motion && motion_is_drawn) continue;
    const bool is_unseen_class =
        with_classes && alarm.field == &fields::classes &&
        !(alarm.label == "plate" && camera.current().has(fields::plates)) &&
        !has_box_of_class(camera.current(), alarm.label);
    if (const auto port = alarm.port()) {
      (alarm.field == &fields::inputs ? inputs : outputs) += ' ' + std::to_string(*port);
    } else if (alarm.text()) {
      if (with_classes) badges.push_back({alarm.label, plate_badge});
    } else if (alarm.is_flag() || is_unseen_class) {
      badges.push_back({badge_word(alarm.kind()), alert_badge});
    }
  }
  if (!inputs.empty()) badges.push_back({"IN" + inputs, alert_badge});
  // Some cameras say that there is an alarm, but not which.
  if (badges.empty() && !motion_is_drawn && camera.is_on({&fields::alarm})) {
    badges.push_back({"ALARM", alert_badge});
  }
  if (!outputs.empty()) badges.push_back({"OUT" + outputs, active_badge});
  return badges;
}

Label position_badge(const Record& record) {
  const bool moving = record.is(fields::ptz_moving);
  const std::string pan = axis_text(record.get(fields::pan), record.get(fields::pan_degrees));
  const std::string tilt = axis_text(record.get(fields::tilt), record.get(fields::tilt_degrees));
  const std::string zoom = axis_text(record.get(fields::zoom));
  const LabelColours colours = moving ? active_badge : LabelColours{};
  if (pan == unknown && tilt == unknown && zoom == unknown) return {moving ? "PTZ" : "", colours};
  return {"PTZ " + pan + " / " + tilt + " / " + zoom, colours};
}

}  // namespace cammeta::overlay
