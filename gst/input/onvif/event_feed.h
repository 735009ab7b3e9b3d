// SPDX-License-Identifier: LGPL-2.1-or-later
// The thread that keeps one camera's pull point alive, and hands its events to every channel.
#pragma once

#include <condition_variable>
#include <future>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "input/onvif/known_states.h"
#include "input/onvif/pull_point.h"
#include "support/owners.h"

namespace cammeta::onvif {

class EventFeed {
 public:
  EventFeed(const EventSource& source, const EventTiming& timing);
  ~EventFeed();

  // Both arguments must stay until remove(). add() calls the listener if there is anything to tell.
  void add(const EventListener& listener, const Channel& channel);
  void remove(const EventListener& listener);

 private:
  void run();
  std::optional<Failure> subscribe();
  // Returns why the subscription was lost, or nothing if we ended it.
  std::optional<Failure> follow();
  void unsubscribe();
  std::chrono::seconds time_to_pull() const;
  void sleep_for(EventTiming::Duration duration);
  bool is_stopping() const { return g_cancellable_is_cancelled(stop_.get()); }

  void take_messages(std::vector<XmlElement> messages);
  void report_failure(const std::string& reason);
  // The caller holds the lock.
  void deliver(const std::vector<PulledMessage>& messages, bool even_if_empty);

  const EventSource source_;
  const EventTiming timing_;
  // The first ends every wait and request, except those that make or end a subscription: a slot
  // would stay taken if they were cut off. The second ends those too.
  const ObjectPtr<GCancellable> stop_{g_cancellable_new()};
  const ObjectPtr<GCancellable> abort_{g_cancellable_new()};

  // These belong to the thread.
  Session session_;
  std::optional<PullPoint> pull_point_;
  Instant last_contact_;
  bool has_pulled_ = false;

  // Guards the members below, and is held while a listener is called. Only the thread changes
  // `states_` and `failure_`, so it reads those without.
  std::mutex mutex_;
  std::condition_variable stop_requested_;
  std::map<const EventListener*, const Channel*> listeners_;
  KnownStates states_;
  bool is_working_ = false;
  std::optional<std::string> failure_;

  std::future<void> thread_;
};

}  // namespace cammeta::onvif
