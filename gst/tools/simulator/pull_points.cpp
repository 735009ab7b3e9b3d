// SPDX-License-Identifier: LGPL-2.1-or-later

#include "pull_points.h"

#include <algorithm>

#include "support/owners.h"

namespace {

using cammeta::onvif::XmlElement;
using std::chrono::steady_clock;

constexpr std::size_t most_subscriptions = 16;
constexpr std::size_t most_waiting_messages = 1000;

std::string with_operation(XmlElement notification, const char* operation) {
  // The Topic comes first, and the Message that holds the tt:Message last.
  notification.children.back().children.front().set_attribute({.local = "PropertyOperation"},
                                                              operation);
  return write_xml(notification);
}

void enqueue_message(std::deque<std::string>& messages, const std::string& message) {
  if (messages.size() == most_waiting_messages) messages.pop_front();
  messages.push_back(message);
}

}  // namespace

void PullPoints::publish(std::string_view document) {
  const auto root = cammeta::onvif::parse_xml(document);
  if (!root) return;
  const std::scoped_lock lock(mutex_);
  for (const XmlElement& part : root->children) {
    for (const XmlElement& notification : part.children) {
      const XmlElement* message = notification.find({"Message", "Message"});
      if (!message) continue;
      send_to_all(write_xml(notification));
      std::string identity(notification.text_at({"Topic"}));
      if (const XmlElement* source = message->find({"Source"})) identity += write_xml(*source);
      const std::string_view operation = message->attribute("PropertyOperation");
      states_.erase(identity);
      if (!operation.empty() && operation != "Deleted") states_.emplace(identity, notification);
    }
  }
}

void PullPoints::end_scene() {
  const std::scoped_lock lock(mutex_);
  for (const auto& [identity, state] : states_) send_to_all(with_operation(state, "Deleted"));
  states_.clear();
}

void PullPoints::close() {
  const std::scoped_lock lock(mutex_);
  is_closed_ = true;
  slots_.clear();
  changed_.notify_all();
}

void PullPoints::send_to_all(const std::string& message) {
  for (auto& [name, slot] : slots_) enqueue_message(slot.messages, message);
  changed_.notify_all();
}

void PullPoints::repeat_states(Slot& slot) const {
  for (const auto& [identity, state] : states_) {
    enqueue_message(slot.messages, with_operation(state, "Initialized"));
  }
}

void PullPoints::drop_expired() {
  std::erase_if(slots_, [](const auto& each) { return each.second.expiry < steady_clock::now(); });
}

PullPoints::Slot* PullPoints::find(const std::string& name) {
  drop_expired();
  const auto found = slots_.find(name);
  return found == slots_.end() ? nullptr : &found->second;
}

std::optional<std::string> PullPoints::subscribe(Duration lifetime) {
  const std::scoped_lock lock(mutex_);
  drop_expired();
  if (is_closed_ || slots_.size() == most_subscriptions) return std::nullopt;
  std::string name = cammeta::StringPtr(g_uuid_string_random()).get();
  repeat_states(slots_[name] = {.expiry = steady_clock::now() + lifetime});
  return name;
}

bool PullPoints::renew(const std::string& name, Duration lifetime) {
  const std::scoped_lock lock(mutex_);
  Slot* slot = find(name);
  if (slot) slot->expiry = steady_clock::now() + lifetime;
  return slot != nullptr;
}

bool PullPoints::synchronize(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  Slot* slot = find(name);
  if (slot) repeat_states(*slot);
  changed_.notify_all();
  return slot != nullptr;
}

bool PullPoints::unsubscribe(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  changed_.notify_all();
  return slots_.erase(name) > 0;
}

std::optional<PullPoints::Pulled> PullPoints::pull(const std::string& name, Duration wait,
                                                   std::size_t limit) {
  std::unique_lock lock(mutex_);
  Slot* slot = find(name);
  // A pull keeps its subscription alive until the next can come.
  if (slot) slot->expiry = std::max(slot->expiry, steady_clock::now() + wait + Duration(10));
  changed_.wait_for(lock, wait, [&] {
    slot = find(name);
    return !slot || !slot->messages.empty();
  });
  if (!slot) return std::nullopt;
  Pulled pulled{.time_left = duration_cast<Duration>(slot->expiry - steady_clock::now())};
  for (; limit > 0 && !slot->messages.empty(); --limit) {
    pulled.messages += slot->messages.front();
    slot->messages.pop_front();
  }
  return pulled;
}
