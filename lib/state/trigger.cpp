// SPDX-License-Identifier: LGPL-2.1-or-later

#include "state/trigger.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "bits/text.h"

namespace cammeta {
namespace {

constexpr std::size_t most_terms = 64;
constexpr std::string_view rule_prefix = "rule-";

// A blank separates the words of a trigger, so an underscore stands for a blank in a rule's name.
bool rule_has_part(std::string_view rule, std::string_view part) {
  const auto enclosed = [](std::string_view text) {
    std::string between_slashes = '/' + std::string(text) + '/';
    std::ranges::replace(between_slashes, ' ', '_');
    return between_slashes;
  };
  return enclosed(rule).find(enclosed(part)) != std::string::npos;
}

void append_word(std::string& joined, const std::string& word) {
  if (!joined.empty()) joined += '+';
  joined += word;
}

}  // namespace

std::string Trigger::choices() {
  std::string text = "auto, any, ";
  for (const Field* flag : alarm_flags()) text.append(flag->name).append(", ");
  for (const std::string_view name : known_classes) text.append(name).append(", ");
  return text +
         "objects, rule-NAME, windows, inputs, outputs, window-ID, input-N or output-N (ports "
         "count from 1 to 32), joined by +";
}

std::optional<Trigger> Trigger::parse(std::string_view text, std::string& problem) {
  Trigger trigger;
  trigger.terms_.clear();
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of("+,| "));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (!word.empty() && !trigger.add(word)) {
      problem = "\"" + std::string(word) + "\" is not an alarm: use " + choices();
      return std::nullopt;
    }
  }
  if (trigger.terms_.empty() || trigger.terms_.size() > most_terms) {
    problem = "it must name from 1 to " + std::to_string(most_terms) + " alarms: use " + choices();
    return std::nullopt;
  }
  return trigger;
}

bool Trigger::add(std::string_view word) {
  const auto& flags = alarm_flags();
  const auto flag = std::ranges::find_if(flags, [&](const Field* f) { return word == f->name; });
  if (word == "auto") {
    terms_.push_back({fields::motion.name, &fields::motion});
    terms_.push_back(
        {.word = fields::alarm.name, .field = &fields::alarm, .only_without_motion = true});
  } else if (word == "any") {
    // Outputs and rules are left out, because many of them are on all day.
    for (const Field* each : flags) add(each->name);
    add(fields::inputs.name);
    add(fields::objects.name);
  } else if (flag != flags.end()) {
    terms_.push_back({std::string(word), *flag});
  } else if (word == fields::objects.name) {
    terms_.push_back({std::string(word), &fields::classes});
  } else if (std::ranges::find(known_classes, word) != std::end(known_classes)) {
    terms_.push_back({std::string(word), &fields::classes, std::nullopt, std::string(word)});
  } else if (word.starts_with(rule_prefix) && word != rule_prefix) {
    terms_.push_back({std::string(word), &fields::rules, std::nullopt,
                      std::string(word.substr(rule_prefix.size()))});
  } else {
    return add_numbered(word);
  }
  return true;
}

bool Trigger::add_numbered(std::string_view word) {
  constexpr std::pair<std::string_view, const Field*> nouns[] = {
      {"window", &fields::windows}, {"input", &fields::inputs}, {"output", &fields::outputs}};
  for (const auto& [noun, field] : nouns) {
    if (!word.starts_with(noun)) continue;
    std::string_view rest = word.substr(noun.size());
    if (rest.empty() || rest == "s") {
      terms_.push_back({field->name, field});
      return true;
    }
    if (rest.find_first_of("-:=") == 0) rest.remove_prefix(1);
    const auto number = parse_integer<std::uint32_t>(rest);
    const bool is_port = field != &fields::windows;
    if (!number || (is_port && (*number < 1 || *number > Ports::count))) return false;
    terms_.push_back({std::string(noun) + '-' + std::to_string(*number), field, number});
    return true;
  }
  return false;
}

bool Trigger::Term::names(const Alarm& alarm, const CameraState& state) const {
  if (alarm.field == &fields::objects) return field == &fields::classes && label.empty();
  if (alarm.field != field || (number && number != alarm.number)) return false;
  if (only_without_motion) return !state.current().has(fields::motion);
  if (field == &fields::rules) return rule_has_part(alarm.label, label);
  return label.empty() || label == alarm.label;
}

bool Trigger::Term::is_on(const CameraState& state) const {
  return std::ranges::any_of(state.alarms(), [&](const KnownAlarm& known) {
    return known.on && names(known.alarm, state);
  });
}

bool Trigger::Term::is_reported_in(const Record& record) const {
  if (field == &fields::windows) {
    return std::ranges::any_of(record.windows(), [&](const Window& window) {
      return window.alert && (!number || number == window.id);
    });
  }
  if (field == &fields::inputs || field == &fields::outputs) {
    return (ports_in(record, *field).known & (number ? Ports::bit(*number) : ~0U)) != 0;
  }
  // An empty list is the usual report of a quiet scene.
  if (field->type == Type::text_array) {
    return record.speaks_of(*field) || (field == &fields::classes && record.has(fields::objects));
  }
  return record.has(*field);
}

bool Trigger::names(const Alarm& alarm, const CameraState& state) const {
  return std::ranges::any_of(terms_, [&](const Term& term) { return term.names(alarm, state); });
}

bool Trigger::names_event(const Alarm& alarm, const CameraState& state) const {
  return names(alarm, state) || (alarm.window() && names({&fields::motion}, state));
}

bool Trigger::is_on(const CameraState& state) const {
  return std::ranges::any_of(terms_, [&](const Term& term) { return term.is_on(state); });
}

std::string Trigger::words_on(const CameraState& state) const {
  std::string joined;
  for (const Term& term : terms_) {
    if (term.is_on(state)) append_word(joined, term.word);
  }
  return joined;
}

std::string Trigger::words() const {
  std::string joined;
  for (const Term& term : terms_) append_word(joined, term.word);
  return joined;
}

bool Trigger::is_reported_in(const Record& record) const {
  return std::ranges::any_of(terms_, [&](const Term& term) { return term.is_reported_in(record); });
}

}  // namespace cammeta
