// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/event_feed.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "input/onvif/log.h"

namespace cammeta::onvif {
namespace {

using namespace std::chrono_literals;

constexpr auto time_to_unsubscribe = 1s;
constexpr int most_failed_pulls = 3;
// Some cameras answer a pull at once, with nothing or with their states yet again.
constexpr std::chrono::milliseconds shortest_empty_pull = 250ms;
constexpr std::chrono::milliseconds shortest_pull = 20ms;

Instant present() { return std::chrono::steady_clock::now(); }

}  // namespace

EventFeed::EventFeed(const EventSource& source, const EventTiming& timing)
    : source_(source),
      timing_(timing),
      session_(source.camera, source.device_port.reached, source.login),
      states_(timing),
      thread_(std::async(std::launch::async, &EventFeed::run, this)) {}

EventFeed::~EventFeed() {
  {
    const std::scoped_lock lock(mutex_);
    g_cancellable_cancel(stop_.get());
  }
  stop_requested_.notify_one();
  thread_.wait_for(time_to_unsubscribe);
  g_cancellable_cancel(abort_.get());
  thread_.wait();
}

void EventFeed::add(const EventListener& listener, const Channel& channel) {
  const std::scoped_lock lock(mutex_);
  listeners_.emplace(&listener, &channel);
  if (failure_) listener.on_failure(*failure_);
  if (is_working_) {
    listener.on_document(*document_for(channel, states_.heard_before(Instant::max()), true));
  }
}

void EventFeed::remove(const EventListener& listener) {
  const std::scoped_lock lock(mutex_);
  listeners_.erase(&listener);
}

void EventFeed::run() {
  EventTiming::Duration retry{0};
  bool may_have_lost_events = false;
  while (!is_stopping()) {
    const Instant start = present();
    has_pulled_ = false;
    std::optional<Failure> failure = subscribe();
    const bool is_login_refused = failure && failure->kind == Failure::Kind::login_refused;
    if (!failure) {
      if (may_have_lost_events) {
        const std::scoped_lock lock(mutex_);
        states_.doubt(present());
      }
      // A quiet camera may hold the first pull for so long that a gate would take it for silence.
      // After a failure, only a pull shows that events are back.
      if (!failure_) take_messages({});
      failure = follow();
    }
    may_have_lost_events = failure.has_value();
    // Even unsubscribing would be another failed login.
    if (is_login_refused) pull_point_.reset();
    if (!failure || is_stopping()) continue;

    if (has_pulled_ && present() - start > timing_.longest_retry) retry = {};
    // Cameras forget subscriptions now and then. That is no failure if the next one works.
    const bool is_forgotten =
        has_pulled_ && retry <= timing_.first_retry && failure->stage != Failure::Stage::timed_out;
    CAMMETA_ONVIF_DEBUG("%s: no subscription: %s", source_.camera.host.c_str(),
                        failure->reason.c_str());
    if (!is_forgotten) report_failure(failure->reason);
    session_.close_connection();
    sleep_for(is_login_refused ? timing_.retry_after_refusal : retry);
    retry = std::clamp(retry * 2, timing_.first_retry, timing_.longest_retry);
  }
  unsubscribe();
}

std::optional<Failure> EventFeed::subscribe() {
  auto no_answer = session_.greet(stop_.get());
  if (no_answer && no_answer->kind != Failure::Kind::login_refused) return no_answer;
  if (const auto login = session_.log_in(stop_.get()); !login) return login.failure();
  // A camera with no free slot refuses as if the password were wrong, so we must know that it is
  // not.
  if (Address media = source_.media_service; !session_.has_logged_in()) {
    const auto check =
        session_.call(media, requests::get_profiles(source_.media_version), stop_.get());
    if (is_refusal(check)) return check.failure();
  }
  // The last subscription is ended only now, when the camera is known to be there.
  unsubscribe();
  if (is_stopping()) return Failure{};

  auto created = PullPoint::create(session_, source_, timing_, abort_.get());
  if (!created) return created.failure();
  CAMMETA_ONVIF_DEBUG("%s: subscribed", source_.camera.host.c_str());
  pull_point_ = std::move(*created);
  last_contact_ = present();
  pull_point_->synchronize(stop_.get());
  return std::nullopt;
}

void EventFeed::unsubscribe() {
  // Once it has expired, a camera that has restarted may have given its number to another client.
  if (pull_point_ && present() - last_contact_ < timing_.lifetime + timing_.pull) {
    pull_point_->unsubscribe(abort_.get());
  }
  pull_point_.reset();
}

std::optional<Failure> EventFeed::follow() {
  int failed_pulls = 0;
  while (!is_stopping()) {
    if (present() >= pull_point_->renewal_time()) pull_point_->renew(stop_.get());

    const Instant start = present();
    auto batch = pull_point_->pull(time_to_pull(), stop_.get());
    const bool is_empty = !batch || batch->messages.empty();
    if (batch) {
      failed_pulls = 0;
      has_pulled_ = true;
      last_contact_ = present();
      take_messages(std::move(batch->messages));
    } else if (const Failure& failure = batch.failure(); failure.stage == Failure::Stage::fault ||
                                                         failure.kind != Failure::Kind::other ||
                                                         ++failed_pulls == most_failed_pulls) {
      return failure;
    }

    std::unique_lock lock(mutex_);
    if (states_.take_last_resort(present())) {
      CAMMETA_ONVIF_DEBUG("%s: the camera does not say whether an alarm is still on",
                          source_.camera.host.c_str());
      return std::nullopt;
    }
    // A reply that did not arrive may have held events.
    const bool must_ask = states_.take_question(present()) || !batch || batch->has_hung_up;
    lock.unlock();
    if (must_ask) {
      auto no_answer = pull_point_->synchronize(stop_.get());
      if (no_answer && !batch) return no_answer;
    }
    sleep_for(std::chrono::ceil<EventTiming::Duration>(
        start + (is_empty ? shortest_empty_pull : shortest_pull) - present()));
  }
  return std::nullopt;
}

std::chrono::seconds EventFeed::time_to_pull() const {
  // The first answer shows that events are back, and a quiet camera should not keep us waiting.
  if (!has_pulled_) return 1s;
  const Instant now = present();
  const Instant next =
      std::min({now + timing_.pull, pull_point_->renewal_time(), states_.next_deadline()});
  return std::max(1s, std::chrono::ceil<std::chrono::seconds>(next - now));
}

void EventFeed::sleep_for(EventTiming::Duration duration) {
  const Instant end = present() + duration;
  std::unique_lock lock(mutex_);
  do {
    stop_requested_.wait_until(lock, std::min(end, states_.next_end()),
                               [&] { return is_stopping(); });
    deliver(states_.take_ends(present()), false);
  } while (present() < end && !is_stopping());
}

void EventFeed::take_messages(std::vector<XmlElement> messages) {
  const std::scoped_lock lock(mutex_);
  const Instant now = present();
  const bool is_first = !std::exchange(is_working_, true);
  std::vector<PulledMessage> pulled;
  pulled.reserve(messages.size());
  for (XmlElement& message : messages) pulled.push_back(states_.take(std::move(message), now));
  // A listener that has joined during a failure knows none of the states.
  if (is_first) std::ranges::move(states_.heard_before(now), std::back_inserter(pulled));
  if (std::exchange(failure_, std::nullopt)) {
    for (const auto& [listener, channel] : listeners_) listener->on_return();
  }
  deliver(pulled, is_first);
}

void EventFeed::report_failure(const std::string& reason) {
  const std::scoped_lock lock(mutex_);
  is_working_ = false;
  if (std::exchange(failure_, reason)) return;
  for (const auto& [listener, channel] : listeners_) listener->on_failure(reason);
}

void EventFeed::deliver(const std::vector<PulledMessage>& messages, bool even_if_empty) {
  for (const auto& [listener, channel] : listeners_) {
    if (const auto document = document_for(*channel, messages, even_if_empty)) {
      listener->on_document(*document);
    }
  }
}

}  // namespace cammeta::onvif
