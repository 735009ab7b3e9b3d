// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/known_states.h"

#include <algorithm>
#include <utility>

namespace cammeta::onvif {
namespace {

// A recorder has some dozens of states for each channel. Those that are off may fill only half of
// the room, and a message that carries a picture is not kept for sources that join later.
constexpr std::size_t most_known_states = 4096;
constexpr std::size_t longest_kept_message = 8 * 1024;

// Reads a message with the track's own reader, so that both agree on what a state is.
class OneNotification final : TrackListener {
 public:
  explicit OneNotification(const std::string& xml) { TrackReader(*this).push(xml); }

  std::optional<Notification> value;

 private:
  void on_notification(const Notification& notification) override { value = notification; }
  void on_frame(const ObjectFrame& /*frame*/) override {}
  void on_ptz_status(const PtzStatus& /*status*/) override {}
  void on_unreadable(const std::string& /*cause*/) override {}
  void on_limit(const char* /*cause*/) override {}
};

std::string as_deleted(XmlElement notification) {
  for (XmlElement& holder : notification.children) {
    for (XmlElement& message : holder.children) {
      if (message.name.local != "Message") continue;
      message.set_attribute({.local = "PropertyOperation"}, "Deleted");
      std::erase_if(message.children,
                    [](const XmlElement& part) { return part.name.local == "Data"; });
    }
  }
  return write_xml(notification);
}

}  // namespace

std::optional<std::string> document_for(const Channel& channel,
                                        const std::vector<PulledMessage>& messages,
                                        bool even_if_empty) {
  std::string events;
  for (const PulledMessage& message : messages) {
    if (channel.owns(message.source)) events += message.xml;
  }
  if (events.empty() && !even_if_empty) return std::nullopt;
  if (!events.empty()) events = "<tt:Event>" + events + "</tt:Event>";
  return "<tt:MetadataStream xmlns:tt=\"" + std::string(namespaces::schema) + "\">" + events +
         "</tt:MetadataStream>";
}

// As in EventStates, an event with no PropertyOperation ends by itself, until the camera has shown
// that it sends ends for that topic.
bool KnownStates::lasts_until_ended(const EventMeaning& event) {
  using Form = EventMeaning::Form;
  if (event.form == Form::property || event.form == Form::deletion) return true;
  if (event.form == Form::pulse) return false;
  if (event.is_on) return topics_with_ends_.contains(event.topic);
  if (topics_with_ends_.size() < most_known_states) topics_with_ends_.insert(event.topic);
  return true;
}

PulledMessage KnownStates::take(XmlElement message, Instant now) {
  PulledMessage pulled{.xml = write_xml(message)};
  const auto notification = OneNotification(pulled.xml).value;
  if (!notification) return pulled;
  pulled.source = notification->source;
  const auto meaning = interpret(*notification);
  if (!meaning || !lasts_until_ended(*meaning)) return pulled;

  auto before = states_.extract(meaning->identity);
  if (meaning->form == EventMeaning::Form::deletion) return pulled;
  if (notification->operation == Notification::Operation::initialized &&
      repeated_topics_.size() < most_known_states) {
    repeated_topics_.insert(meaning->topic);
  }
  State state{.last = pulled,
              .is_repeatable = repeated_topics_.contains(meaning->topic),
              .is_alarm = !meaning->is_status,
              .heard = now};
  if (pulled.xml.size() > longest_kept_message) state.last.xml.clear();
  // Such a message leaves the classes that it does not mention as they were.
  if (meaning->absent_classes) {
    if (before) state.classes = std::move(before.mapped().classes);
    state.classes.insert(meaning->classes.begin(), meaning->classes.end());
    for (const std::string& name : *meaning->absent_classes) state.classes.erase(name);
  }
  if (meaning->is_on || !state.classes.empty()) state.ending_xml = as_deleted(std::move(message));
  if (states_.size() < (state.is_on() ? most_known_states : most_known_states / 2) &&
      state.ending_xml.size() <= longest_kept_message) {
    states_.emplace(meaning->identity, std::move(state));
  }
  return pulled;
}

std::vector<PulledMessage> KnownStates::heard_before(Instant time) const {
  std::vector<PulledMessage> messages;
  for (const auto& [identity, state] : states_) {
    if (state.heard < time) messages.push_back(state.last);
  }
  return messages;
}

std::optional<Instant> KnownStates::longest_silence() const {
  std::optional<Instant> oldest;
  for (const auto& [identity, state] : states_) {
    if (!state.is_on() || !state.is_alarm || state.doubted_until) continue;
    oldest = std::min(oldest.value_or(state.heard), state.heard);
  }
  return oldest;
}

bool KnownStates::take_question(Instant now) {
  const auto heard = longest_silence();
  if (!heard || now < std::max(*heard, asked_) + timing_.ask_again) return false;
  asked_ = now;
  return true;
}

bool KnownStates::take_last_resort(Instant now) {
  bool is_needed = false;
  for (auto& [identity, state] : states_) {
    if (!state.is_on() || !state.is_alarm || state.doubted_until) continue;
    if (now < state.heard + timing_.subscribe_anew) continue;
    doubt(state, now);
    is_needed = true;
  }
  return is_needed;
}

void KnownStates::doubt(Instant now) {
  for (auto& [identity, state] : states_) {
    if (state.is_on() && !state.doubted_until) doubt(state, now);
  }
}

void KnownStates::doubt(State& state, Instant now) const {
  state.doubted_until =
      now + (state.is_repeatable ? timing_.repeat_within : timing_.longest_unconfirmed);
}

Instant KnownStates::end_of(const State& state) const {
  const Instant end = state.doubted_until.value_or(Instant::max());
  if (!state.is_on() || !state.is_alarm) return end;
  return std::min(end, state.heard + timing_.longest_unconfirmed);
}

std::vector<PulledMessage> KnownStates::take_ends(Instant now) {
  std::vector<PulledMessage> ends;
  std::erase_if(states_, [&](const auto& entry) {
    const State& state = entry.second;
    if (now < end_of(state)) return false;
    ends.push_back({state.ending_xml, state.last.source});
    return true;
  });
  return ends;
}

Instant KnownStates::next_end() const {
  Instant next = Instant::max();
  for (const auto& [identity, state] : states_) next = std::min(next, end_of(state));
  return next;
}

Instant KnownStates::next_deadline() const {
  const auto heard = longest_silence();
  if (!heard) return next_end();
  return std::min(
      {next_end(), std::max(*heard, asked_) + timing_.ask_again, *heard + timing_.subscribe_anew});
}

}  // namespace cammeta::onvif
