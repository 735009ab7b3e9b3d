// SPDX-License-Identifier: LGPL-2.1-or-later
// The simulated camera's subscriptions, and the states that a new one is told first.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "input/onvif/xml.h"

// Any thread may call these. Those that take a name fail if there is no such subscription.
class PullPoints {
 public:
  using Duration = std::chrono::seconds;

  // Takes the events out of a tt:MetadataStream document.
  void publish(std::string_view document);
  // Deletes every state.
  void end_scene();
  // Ends every pull, and every subscription.
  void close();

  // The new subscription's name, unless all slots are taken.
  std::optional<std::string> subscribe(Duration lifetime);
  bool renew(const std::string& name, Duration lifetime);
  bool synchronize(const std::string& name);
  bool unsubscribe(const std::string& name);

  struct Pulled {
    std::string messages;
    Duration time_left;
  };
  std::optional<Pulled> pull(const std::string& name, Duration wait, std::size_t limit);

 private:
  struct Slot {
    std::chrono::steady_clock::time_point expiry;
    std::deque<std::string> messages;
  };

  // The caller of these holds the lock.
  Slot* find(const std::string& name);
  void drop_expired();
  void repeat_states(Slot& slot) const;
  void send_to_all(const std::string& message);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::string, Slot> slots_;
  std::map<std::string, cammeta::onvif::XmlElement> states_;
  bool is_closed_ = false;
};
