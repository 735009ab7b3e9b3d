// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/attempt.h"

#include <algorithm>
#include <utility>

namespace cammeta {

Attempt::Attempt(const RunningClock& clock, GstClockTime earliest, GstClockTime timeout,
                 std::function<void()> on_end)
    : clock_(clock),
      earliest_(earliest),
      on_end_(std::move(on_end)),
      watchdog_(std::chrono::nanoseconds(std::min<GstClockTime>(timeout, G_MAXINT64)),
                Watchdog::Clock::now()) {}

void Attempt::end(Disconnection::Kind kind, std::string reason) {
  {
    const std::scoped_lock lock(mutex_);
    if (outcome_) return;
    outcome_ = {kind, std::move(reason)};
    is_over_ = true;
  }
  on_end_();
}

void Attempt::end_of_stream() {
  if (!has_frames()) return fail("The camera ended the stream before it sent any frame.");
  end(Disconnection::Kind::ended, "The camera ended the stream or closed the connection.");
}

void Attempt::note(void (Watchdog::*event)(Watchdog::Clock::time_point)) {
  const std::scoped_lock lock(mutex_);
  (watchdog_.*event)(Watchdog::Clock::now());
}

bool Attempt::ask(bool (Watchdog::*question)() const) const {
  const std::scoped_lock lock(mutex_);
  return (watchdog_.*question)();
}

void Attempt::note_packet() {
  if (!has_frames()) note(&Watchdog::note_packet);
}

void Attempt::begin_frame() {
  has_frames_ = is_in_frame_ = true;
  note(&Watchdog::note_frame);
}

void Attempt::end_frame() {
  note(&Watchdog::excuse);
  is_in_frame_ = false;
}

void Attempt::expect_silence() {
  const std::scoped_lock lock(mutex_);
  watchdog_.switch_off();
}

std::optional<Disconnection> Attempt::outcome() {
  const std::scoped_lock lock(mutex_);
  if (!outcome_ && !is_in_frame_) {
    if (auto cause = watchdog_.check(Watchdog::Clock::now())) {
      outcome_ = {Disconnection::Kind::failed, std::move(*cause)};
      is_over_ = true;
    }
  }
  return outcome_;
}

}  // namespace cammeta
