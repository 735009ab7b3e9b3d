// SPDX-License-Identifier: LGPL-2.1-or-later

#include "state/trigger.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "bits/text.h"

namespace cammeta {
namespace {

constexpr std::size_t most_terms = 64;

std::string in_lower_case(std::string_view text) {
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(), to_ascii_lower);
  return lower;
}

bool rule_has_part(std::string_view rule, const std::string& folded_part) {
  return ('/' + fold_name(rule) + '/').find('/' + folded_part + '/') != std::string::npos;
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
         "objects, class-NAME, plate-TEXT, rules, rule-NAME, windows, inputs, outputs, window-ID, "
         "input-N or output-N (ports count from 1 to 32), joined by +";
}

std::optional<Trigger> Trigger::parse(std::string_view text, std::string& problem) {
  Trigger trigger;
  trigger.terms_.clear();
  bool follows_plate = false;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of("+,| "));
    const bool ends_in_blank = text.substr(word.size()).starts_with(' ');
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (word.empty()) {
      follows_plate &= ends_in_blank;
    } else if (trigger.add(word)) {
      follows_plate = ends_in_blank && trigger.terms_.back().field == &fields::plates;
    } else if (follows_plate) {
      // A blank separates the words of a trigger, but people also type one inside a plate.
      trigger.terms_.back().word += word;
      trigger.terms_.back().label += fold_name(word);
      follows_plate = ends_in_blank;
    } else {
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

bool Trigger::add(std::string_view typed) {
  std::string word = in_lower_case(typed);
  std::ranges::replace(word, '_', '-');
  const auto& flags = alarm_flags();
  const auto flag = std::ranges::find_if(flags, [&](const Field* f) { return word == f->name; });
  if (word == "auto") {
    // Inputs are left out because they may rest at on, and other classes because of parked cars.
    for (const char* each :
         {"motion", "tamper", "pir", "temperature-alarm", "audio-alarm", "person", "rules"}) {
      add(each);
    }
    terms_.push_back(
        {.word = fields::alarm.name, .field = &fields::alarm, .only_without_motion = true});
  } else if (word == "any") {
    // Outputs are left out, because many of them are on all day.
    for (const Field* each : flags) add(each->name);
    add(fields::inputs.name);
    add(fields::objects.name);
    terms_.push_back({fields::rules.name, &fields::rules});
  } else if (flag != flags.end()) {
    terms_.push_back({word, *flag});
  } else if (word == fields::objects.name) {
    terms_.push_back({word, &fields::classes});
  } else if (word == fields::rules.name) {
    terms_.push_back({.word = word, .field = &fields::rules, .takes_repeated_classes = true});
  } else if (std::ranges::find(known_classes, word) != std::end(known_classes)) {
    terms_.push_back({word, &fields::classes, std::nullopt, word});
  } else {
    return add_labelled(typed) || add_numbered(word);
  }
  return true;
}

bool Trigger::add_labelled(std::string_view word) {
  constexpr std::pair<std::string_view, const Field*> prefixes[] = {
      {"class-", &fields::classes}, {"plate-", &fields::plates}, {"rule-", &fields::rules}};
  for (const auto& [prefix, field] : prefixes) {
    if (!in_lower_case(word).starts_with(prefix)) continue;
    const std::string_view name = word.substr(prefix.size());
    std::string label = fold_name(name);
    if (label.empty()) return false;
    terms_.push_back({std::string(prefix).append(name), field, std::nullopt, std::move(label)});
    return true;
  }
  return false;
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
  if (label.empty()) {
    return alarm.rule_kind == RuleKind::alarm ||
           (takes_repeated_classes && alarm.rule_kind == RuleKind::repeated_class);
  }
  if (field == &fields::rules) return rule_has_part(alarm.label, label);
  return label == alarm.label || label == fold_name(alarm.label) ||
         (field == &fields::classes && class_named(label) == alarm.label);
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
  return names(alarm, state) || (alarm.window() && names({&fields::motion}, state)) ||
         (alarm.text() && names({&fields::classes, 0, "plate"}, state));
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
  // Only ONVIF events give both. Many of those are not announced before they first happen.
  if (record.speaks_of(fields::rules) && record.speaks_of(fields::classes)) return true;
  return std::ranges::any_of(terms_, [&](const Term& term) { return term.is_reported_in(record); });
}

}  // namespace cammeta
