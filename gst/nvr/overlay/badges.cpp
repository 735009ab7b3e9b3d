#include "nvr/overlay/badges.h"

#include "record/calendar.h"

namespace cammeta::overlay {
namespace {

using Flag = FieldOf<Type::boolean>;
using Mask = FieldOf<Type::uint32>;

constexpr std::pair<const Flag*, const char*> alarms[] = {
    {&fields::video_loss, "VIDEO LOSS"},
    {&fields::tamper, "TAMPER"},
    {&fields::temperature_alarm, "TEMPERATURE"},
    {&fields::audio_alarm, "AUDIO"},
    {&fields::pir, "PIR"},
};

constexpr const char* unknown = "–";

// " 1 3" for the first and third port.
std::string active_ports(const Record& record, const Mask& ports, const Mask& known) {
  std::string numbers;
  std::uint32_t active = record.get(ports).value_or(0) & record.get(known).value_or(~0U);
  for (; active != 0; active &= active - 1) {
    numbers += ' ' + std::to_string(std::countr_zero(active) + 1);
  }
  return numbers;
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
  const auto utc =
      record.has(fields::unix_us) ? record.get(fields::unix_us) : record.get(fields::utc_time);
  const auto time = local ? local : utc;
  if (!time) return {};
  std::string text(TimeText(*time, false).view());
  std::ranges::replace(text, 'T', ' ');
  const std::size_t point = text.find('.');
  return {text.substr(0, point), text.substr(point) + (local ? "" : " UTC")};
}

std::string window_text(const PlacedWindow& window) {
  const std::string id = std::to_string(window.id);
  return window.level ? id + " · " + std::to_string(*window.level) + '%' : id;
}

std::vector<Label> badges(const Record& record, bool motion_is_drawn) {
  std::vector<Label> found;
  for (const auto& [flag, word] : alarms) {
    if (record.is(*flag)) found.push_back({word, Tone::alert});
  }
  const bool motion = record.is(fields::motion);
  if (motion && !motion_is_drawn) found.push_back({"MOTION", Tone::alert});

  const std::string inputs = active_ports(record, fields::inputs, fields::inputs_known);
  if (!inputs.empty()) found.push_back({"IN" + inputs, Tone::alert});
  // Some cameras say that there is an alarm, but not which.
  if (record.is(fields::alarm) && found.empty() && !motion) found.push_back({"ALARM", Tone::alert});

  const std::string outputs = active_ports(record, fields::outputs, fields::outputs_known);
  if (!outputs.empty()) found.push_back({"OUT" + outputs, Tone::active});
  return found;
}

Label position_badge(const Record& record) {
  const bool moving = record.is(fields::ptz_moving);
  const std::string pan = axis_text(record.get(fields::pan), record.get(fields::pan_degrees));
  const std::string tilt = axis_text(record.get(fields::tilt), record.get(fields::tilt_degrees));
  const std::string zoom = axis_text(record.get(fields::zoom));
  const Tone tone = moving ? Tone::active : Tone::plain;
  if (pan == unknown && tilt == unknown && zoom == unknown) return {moving ? "PTZ" : "", tone};
  return {"PTZ " + pan + " / " + tilt + " / " + zoom, tone};
}

}  // namespace cammeta::overlay
