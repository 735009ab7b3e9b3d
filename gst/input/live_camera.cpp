// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/live_camera.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "input/connection.h"
#include "input/http/http_client.h"
#include "input/onvif_client.h"
#include "input/rtsp/rtsp_client.h"

namespace cammeta {
namespace {

constexpr std::chrono::milliseconds camera_tick(250);
// While it waits to try again, the camera looks for a new password in its file this often.
constexpr std::chrono::seconds password_poll(1);
// This machine's clock has been set, or the pipeline's has drifted from it.
constexpr std::int64_t largest_reception_error_us = 500'000;

std::unique_ptr<Client> make_client(const CameraAddress& address, const CameraSettings& settings,
                                    const Notices& notices) {
  switch (address.location.kind()) {
    case Location::Kind::http:
      return std::make_unique<HttpClient>(address, settings);
    case Location::Kind::onvif:
      return make_onvif_client(address, settings, notices);
    default:
      return std::make_unique<RtspClient>(address, settings, notices);
  }
}

}  // namespace

LiveCamera::LiveCamera(const Notices& notices, Settings& settings, ReceiverOptions options,
                       Listener& listener)
    : notices_(notices),
      options_(std::move(options)),
      listener_(listener),
      records_(notices, settings) {
  records_.begin_live_stream();
}

bool LiveCamera::run(const RunningClock& clock, GCancellable* cancellable) {
  const auto on_cancelled = +[](GCancellable* /*cancellable*/, LiveCamera* self) { self->wake(); };
  const gulong handler =
      g_cancellable_connect(cancellable, G_CALLBACK(on_cancelled), this, nullptr);
  bool is_wanted = true;
  // While the pipeline was paused, its running time stood still.
  reception_.reset();
  while (is_wanted && !g_cancellable_is_cancelled(cancellable)) {
    follow_settings();
    Disconnection outcome = try_to_connect(clock, cancellable);
    if (g_cancellable_is_cancelled(cancellable)) {
      records_.end_stream();
      break;
    }
    const std::chrono::seconds wait = outcome.retry_after;
    is_wanted = report(outcome);
    if (is_wanted) wait_to_retry(wait, cancellable);
  }
  g_cancellable_disconnect(cancellable, handler);
  return is_wanted;
}

// Returns whether the address or the login is another than before.
bool LiveCamera::follow_settings() {
  has_new_settings_ = false;
  settings_ = listener_.settings();
  CameraAddress address(settings_);
  if (address_ && address_->key() == address.key()) return false;
  client_ = make_client(address, settings_, notices_);
  retries_.emplace(address.key());
  address_ = std::move(address);
  return true;
}

Disconnection LiveCamera::try_to_connect(const RunningClock& clock, GCancellable* cancellable) {
  using Kind = Disconnection::Kind;
  has_frames_ = false;
  for (;;) {
    if (const std::chrono::seconds wait = retries_->time_until_login_is_allowed();
        wait.count() > 0) {
      return {Kind::login_refused,
              "The camera has refused this user name or password four times. So that it does not "
              "lock the account, they are not tried again for " +
                  std::to_string(wait.count()) + " s.",
              wait};
    }
    Disconnection outcome = address_->problem.empty()
                                ? connect(clock, cancellable)
                                : Disconnection{Kind::failed, address_->problem};
    outcome.reason =
        StringPtr(g_utf8_make_valid(address_->location.scrub(outcome.reason).c_str(), -1)).get();
    CAMMETA_DEBUG(notices_, "the connection is over: %s", outcome.reason.c_str());
    if (outcome.kind == Kind::login_method_changed) {
      retries_->wait_after(Kind::login_refused, false);
    } else if (outcome.kind != Kind::redirected) {
      outcome.retry_after = retries_->wait_after(outcome.kind, has_frames_);
      return outcome;
    }
    if (g_cancellable_is_cancelled(cancellable)) return outcome;
  }
}

Disconnection LiveCamera::connect(const RunningClock& clock, GCancellable* cancellable) {
  CAMMETA_DEBUG(notices_, "connecting to %s", address_->location.name().c_str());
  if (auto obstacle = client_->prepare(cancellable)) return *obstacle;
  GstElement* source = gst_element_factory_make(client_->source_factory(), "source");
  if (!source)
    return {Disconnection::Kind::failed, describe_missing_element(client_->source_factory())};

  Attempt attempt(clock, newest_picture_ + GST_MSECOND, settings_.timeout, [this] { wake(); });
  attempt_ = &attempt;
  std::optional<Disconnection> outcome;
  Connection connection({notices_, options_, *client_, attempt, *this, has_warned_about_audio_,
                         [this](bool has_audio) { listener_.on_tracks(has_audio); }},
                        source);
  listener_.set_up_source(source);
  connection.play();
  while (!(outcome = attempt.outcome())) {
    client_->tick();
    listener_.on_tick();
    sleep_for_a_tick();
    if (g_cancellable_is_cancelled(cancellable)) attempt.fail("The connection was closed.");
    if (has_new_settings_.exchange(false)) {
      const CameraAddress next(listener_.settings());
      // A camera that is sending needs no new password until it is next connected.
      if (attempt.has_frames() ? next.location.target() != address_->location.target()
                               : next.key() != address_->key()) {
        attempt.fail("The camera's address or login was changed.");
      }
    }
  }
  connection.stop();
  listener_.on_connection_closed();
  attempt_ = nullptr;
  return client_->end(std::move(*outcome), cancellable);
}

// Returns whether to try again.
bool LiveCamera::report(const Disconnection& disconnection) {
  const bool is_locked_out = disconnection.is_about_login();
  const State before = state_.exchange(is_locked_out ? State::locked_out : State::offline);
  const bool is_new_outage = before == State::unknown || before == State::online;
  // A camera that comes back and refuses the password needs somebody to act, so that is news too.
  const bool is_news = is_new_outage || (is_locked_out && before != State::locked_out);
  if (!listener_.on_offline(disconnection, is_news)) return false;
  if (is_new_outage) {
    records_.end_connection();
    listener_.on_outage_begun();
  }
  return true;
}

void LiveCamera::wait_to_retry(std::chrono::seconds duration, GCancellable* cancellable) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point end = Clock::now() + duration;
  Clock::time_point next_poll = Clock::now();
  while (Clock::now() < end && !g_cancellable_is_cancelled(cancellable)) {
    if (has_new_settings_ || Clock::now() >= next_poll) {
      if (follow_settings()) return;
      next_poll = Clock::now() + password_poll;
    }
    listener_.on_tick();
    sleep_for_a_tick();
  }
}

void LiveCamera::notify_settings_changed() {
  has_new_settings_ = true;
  wake();
}

void LiveCamera::wake() {
  const std::scoped_lock lock(mutex_);
  has_news_ = true;
  woken_.notify_one();
}

void LiveCamera::sleep_for_a_tick() {
  std::unique_lock lock(mutex_);
  woken_.wait_for(lock, camera_tick, [this] { return has_news_; });
  has_news_ = false;
}

void LiveCamera::take(CameraFrame frame) {
  using Kind = ReceivedTrack::Kind;
  if (!std::exchange(has_frames_, true)) {
    const StreamOrigin origin =
        attempt_->is_recording() ? StreamOrigin::recording : client_->origin();
    records_.set_origin(origin);
    listener_.on_online(state_.exchange(State::online) != State::online, origin);
  }
  if (frame.track.kind == Kind::audio) return listener_.on_frame(std::move(frame));

  if (frame.new_caps) records_.set_caps(frame.new_caps.get());
  std::optional<std::int64_t> received_us;
  if (GST_BUFFER_PTS_IS_VALID(frame.buffer.get())) {
    newest_picture_ = std::max(newest_picture_, frame.buffer->pts);
    const auto now_us = static_cast<std::int64_t>(attempt_->clock().now() / GST_USECOND);
    const std::int64_t utc_us = g_get_real_time();
    const auto expected_us = reception_.unix_us_at(now_us);
    if (!expected_us || std::abs(*expected_us - utc_us) > largest_reception_error_us) {
      reception_.note(now_us, utc_us);
    }
    if (!attempt_->is_recording()) {
      received_us =
          reception_.unix_us_at(static_cast<std::int64_t>(frame.buffer->pts / GST_USECOND));
    }
  }
  frame.buffer = records_.publish(std::move(frame.buffer), received_us);
  listener_.on_frame(std::move(frame));
}

bool LiveCamera::query_caps(ReceivedTrack::Kind kind, GstQuery* query) {
  return listener_.query_caps(kind, query);
}

}  // namespace cammeta
