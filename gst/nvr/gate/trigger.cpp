#include "nvr/gate/trigger.h"

#include <algorithm>

#include "bits/text.h"

namespace cammeta::gate {
namespace {

constexpr const FieldOf<Type::boolean>* flags[] = {
    &fields::motion,      &fields::alarm,      &fields::tamper,           &fields::pir,
    &fields::audio_alarm, &fields::video_loss, &fields::temperature_alarm};

constexpr const char* choices =
    "use auto, any, motion, alarm, tamper, pir, audio-alarm, video-loss, temperature-alarm, "
    "windows, inputs, outputs, window-ID, input-N or output-N (ports count from 1 to 32), "
    "joined by +";

std::optional<bool> read_window(const Record& record, std::optional<std::uint32_t> id) {
  std::optional<bool> alert;
  for (const Window& window : record.windows()) {
    if (window.alert && (!id || window.id == id)) alert = alert.value_or(false) || *window.alert;
  }
  return alert;
}

std::optional<bool> read_port(std::optional<std::uint32_t> levels,
                              std::optional<std::uint32_t> known,
                              std::optional<std::uint32_t> port) {
  const std::uint32_t wanted = (port ? 1U << (*port - 1) : ~0U) & known.value_or(~0U);
  if (!levels || wanted == 0) return std::nullopt;
  return (*levels & wanted) != 0;
}

}  // namespace

std::optional<Trigger> Trigger::parse(std::string_view text, std::string& problem) {
  Trigger trigger;
  trigger.terms_.clear();
  while (!text.empty()) {
    const std::string_view name = text.substr(0, text.find_first_of("+,| "));
    text.remove_prefix(std::min(text.size(), name.size() + 1));
    if (!name.empty() && !trigger.add(name)) {
      problem = "\"" + std::string(name) + "\" is not an alarm: " + choices;
      return std::nullopt;
    }
  }
  if (trigger.terms_.empty() || trigger.terms_.size() > max_alarms) {
    problem = "it must name from 1 to " + std::to_string(max_alarms) + " alarms: " + choices;
    return std::nullopt;
  }
  return trigger;
}

bool Trigger::add(std::string_view name) {
  if (name == "auto") {
    terms_.push_back({fields::motion.name, Kind::flag, &fields::motion});
    terms_.push_back({fields::alarm.name, Kind::alarm_without_motion});
    return true;
  }
  const std::size_t before = terms_.size();
  for (const auto* flag : flags) {
    if (name == flag->name || name == "any") terms_.push_back({flag->name, Kind::flag, flag});
  }
  if (name == "any") return add_numbered("inputs");
  return terms_.size() > before || add_numbered(name);
}

bool Trigger::add_numbered(std::string_view name) {
  constexpr std::pair<std::string_view, Kind> kinds[] = {
      {"window", Kind::window}, {"input", Kind::input}, {"output", Kind::output}};
  for (const auto& [noun, kind] : kinds) {
    if (!name.starts_with(noun)) continue;
    std::string_view rest = name.substr(noun.size());
    if (rest.empty() || rest == "s") {
      terms_.push_back({std::string(noun) + 's', kind});
      return true;
    }
    if (rest.find_first_of("-:=") == 0) rest.remove_prefix(1);
    const auto number = parse_integer<std::uint32_t>(rest);
    if (!number || (kind != Kind::window && (*number < 1 || *number > 32))) return false;
    terms_.push_back({std::string(noun) + '-' + std::to_string(*number), kind, nullptr, number});
    return true;
  }
  return false;
}

Reading Trigger::read(const Record& record) const {
  Reading reading;
  std::uint64_t bit = 1;
  for (const Term& term : terms_) {
    std::optional<bool> state;
    bool gone = false;
    switch (term.kind) {
      case Kind::flag:
        state = record.get(*term.flag);
        break;
      case Kind::alarm_without_motion:
        gone = record.has(fields::motion);
        if (!gone) state = record.get(fields::alarm);
        break;
      case Kind::window:
        state = read_window(record, term.number);
        gone = !state && record.has(fields::windows) && !record.is(fields::damaged);
        break;
      case Kind::input:
        state =
            read_port(record.get(fields::inputs), record.get(fields::inputs_known), term.number);
        break;
      case Kind::output:
        state =
            read_port(record.get(fields::outputs), record.get(fields::outputs_known), term.number);
        break;
    }
    if (state) reading.heard |= bit;
    if (state || gone) (state.value_or(false) ? reading.on : reading.off) |= bit;
    bit <<= 1;
  }
  return reading;
}

std::string Trigger::names(std::uint64_t bits) const {
  std::string joined;
  for (const Term& term : terms_) {
    if ((bits & 1) != 0) joined += (joined.empty() ? "" : "+") + term.name;
    bits >>= 1;
  }
  return joined;
}

}  // namespace cammeta::gate
