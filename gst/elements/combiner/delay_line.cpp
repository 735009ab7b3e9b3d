// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/combiner/delay_line.h"

#include <algorithm>
#include <utility>

namespace cammeta::onvif {
namespace {

// Bounds the memory where timestamps stand still. It is ten seconds at 100 pictures a second.
constexpr std::size_t most_held = 1000;

}  // namespace

void DelayLine::add_picture(TimedPicture picture, GstClockTime latency) {
  const std::scoped_lock lock(mutex_);
  if (is_flushing_) return;
  const bool was_empty = held_.empty();
  newest_us_ = was_empty ? picture.time_us : std::max(newest_us_, picture.time_us);
  const std::int64_t passed_at_us =
      picture.time_us + static_cast<std::int64_t>(latency / GST_USECOND);
  held_.push_back(
      {std::move(picture), Clock::now() + std::chrono::nanoseconds(latency), passed_at_us});
  if (was_empty) changed_.notify_all();
}

EventPtr DelayLine::add_event(EventPtr event) {
  const std::scoped_lock lock(mutex_);
  if (held_.empty()) return event;
  held_.push_back({std::move(event)});
  return nullptr;
}

bool DelayLine::wait_until_due(std::unique_lock<std::mutex>& lock, Due due) {
  while (!held_.empty()) {
    const HeldItem& first = held_.front();
    const auto* picture = std::get_if<TimedPicture>(&first.item);
    if (!picture || due == Due::everything || held_.size() > most_held) return true;
    const Clock::time_point deadline = first.deadline;
    if (Clock::now() >= deadline) {
      track_is_stalled_ = track_position_us_ < picture->time_us;
      return true;
    }
    if (due == Due::overdue || (due == Due::passed && newest_us_ < first.passed_at_us)) {
      return false;
    }

    const bool is_behind = !track_has_ended_ && track_position_us_ < picture->time_us;
    if (!is_behind) return true;
    if (due == Due::passed && (!track_is_timed_ || track_is_stalled_)) return true;
    changed_.wait_until(lock, deadline);
  }
  return false;
}

std::optional<DelayLine::Item> DelayLine::take(Due due) {
  std::unique_lock lock(mutex_);
  if (!wait_until_due(lock, due)) return std::nullopt;
  Item item = std::move(held_.front().item);
  held_.pop_front();
  if (auto* picture = std::get_if<TimedPicture>(&item)) measure_interval(*picture);
  return item;
}

// Live streams state no durations, but the next picture is usually here already.
void DelayLine::measure_interval(TimedPicture& picture) const {
  std::optional<std::int64_t> nearest;
  for (const HeldItem& held : held_) {
    const auto* other = std::get_if<TimedPicture>(&held.item);
    if (!other || other->time_us <= picture.time_us) continue;
    if (!nearest || other->time_us < *nearest) nearest = other->time_us;
  }
  // With B-frames, the next picture shown may have left already.
  const bool is_stated = GST_BUFFER_DURATION_IS_VALID(picture.buffer.get());
  if (nearest && !is_stated) picture.interval_us = *nearest - picture.time_us;
}

void DelayLine::wait_for_overdue(std::chrono::milliseconds longest) {
  std::unique_lock lock(mutex_);
  const Clock::time_point end = Clock::now() + longest;
  while (!is_shut_down_) {
    const Clock::time_point wake = held_.empty() ? end : std::min(end, held_.front().deadline);
    if (Clock::now() >= wake) return;
    changed_.wait_until(lock, wake);
  }
}

std::optional<std::int64_t> DelayLine::arrival_us() const {
  const std::scoped_lock lock(mutex_);
  return held_.empty() ? std::nullopt : std::optional(newest_us_ + 1);
}

void DelayLine::note_track(bool is_timed, std::optional<std::int64_t> position_us) {
  const std::scoped_lock lock(mutex_);
  if (is_timed == track_is_timed_ && position_us == track_position_us_) return;
  track_is_timed_ = is_timed;
  track_position_us_ = position_us;
  track_is_stalled_ = false;
  changed_.notify_all();
}

void DelayLine::note_track_end(bool has_ended) {
  const std::scoped_lock lock(mutex_);
  track_has_ended_ = has_ended;
  changed_.notify_all();
}

void DelayLine::set_flushing(bool is_flushing) {
  // Freeing a buffer may call its owner, so that is done after the lock is released.
  std::deque<HeldItem> dropped;
  const std::scoped_lock lock(mutex_);
  is_flushing_ = is_flushing;
  dropped.swap(held_);
  changed_.notify_all();
}

void DelayLine::shut_down() {
  set_flushing(true);
  const std::scoped_lock lock(mutex_);
  is_shut_down_ = true;
  changed_.notify_all();
}

void DelayLine::start() {
  const std::scoped_lock lock(mutex_);
  is_flushing_ = is_shut_down_ = track_has_ended_ = track_is_stalled_ = false;
  // Until its caps say otherwise, a track that is just starting may be timed.
  track_is_timed_ = true;
  track_position_us_.reset();
}

}  // namespace cammeta::onvif
