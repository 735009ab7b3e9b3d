// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/camera_clock.h"

#include <algorithm>
#include <cstdlib>

#include "support/stream_time.h"

namespace cammeta {
namespace {

using Time = CameraClock::Time;

constexpr Time ms = GST_MSECOND;
// In a recording, a longer step forward counts as the clock being set. In a live stream the arrival
// times tell a pause from a change of the clock.
constexpr Time longest_pause = 10'000 * ms;
constexpr Time longest_lead_over_arrival = 2'000 * ms;
// How far the media may lie apart before one counts as having paused.
constexpr Time longest_interleave = 1'000 * ms;
// How far a B-frame can lie before its reference: a few frames, even at one frame a second.
constexpr Time longest_reordering = longest_pause;
constexpr Time jitter = 100 * ms;
constexpr Time drift_window = 10'000 * ms;
constexpr Time drift_step_back = 5 * ms;

}  // namespace

Time CameraClock::place(const Packet& packet) {
  Track& track = tracks_[index_of(packet.medium)];
  Time pts = 0;
  if (packet.camera_time) {
    choose_offset(track, tracks_[1 - index_of(packet.medium)], *packet.camera_time, packet.arrival);
    track.camera_time = packet.camera_time;
    pts = *packet.camera_time + track.offset;
  } else {
    pts = expected_pts(track, packet.arrival);
  }
  if (packet.arrival) follow_arrival(pts, *packet.arrival);
  return std::max(pts, track.last_pts ? *track.last_pts + ms : 0);
}

std::optional<Time> CameraClock::place_earlier(const Packet& packet) const {
  const Track& track = tracks_[index_of(packet.medium)];
  if (!packet.camera_time || !track.camera_time || !track.last_pts) return std::nullopt;
  const Time lead = *track.camera_time - *packet.camera_time;
  if (lead <= 0 || lead > longest_reordering) return std::nullopt;
  return std::max<Time>(*track.last_pts - lead, 0);
}

void CameraClock::advance(vivotek::Medium medium, Time pts, std::optional<Time> duration) {
  Track& track = tracks_[index_of(medium)];
  track.last_pts = pts;
  track.end = pts + duration.value_or(assumed_frame_duration);
  position_ = std::max(position_, pts);
}

Time CameraClock::expected_pts(const Track& track, std::optional<Time> arrival) const {
  const Time now = std::max(position_, arrival.value_or(0));
  return track.last_pts && track.end + longest_interleave >= now ? track.end : now;
}

void CameraClock::choose_offset(Track& track, const Track& other, Time camera_time,
                                std::optional<Time> arrival) {
  const Time expected = expected_pts(track, arrival);
  const Time latest = arrival ? std::max(position_, *arrival) + longest_lead_over_arrival
                              : position_ + longest_pause;
  const auto error_with = [&](const Track& source) {
    return std::abs(camera_time + source.offset - expected);
  };

  // After a pause, the clock may have been set back and still show a later time.
  const Time step = camera_time - track.camera_time.value_or(camera_time);
  const Time own_pts = camera_time + track.offset;
  const bool runs_on = step > 0 && own_pts <= latest && own_pts + longest_pause >= expected;
  const Time tolerance = runs_on             ? error_with(track) + jitter
                         : track.camera_time ? longest_interleave
                                             : longest_pause;
  if (other.epoch > track.epoch && error_with(other) <= tolerance) {
    track.offset = other.offset;
    track.epoch = other.epoch;
  } else if (!runs_on) {
    track.offset = expected - camera_time;
    track.epoch = std::max(track.epoch, other.epoch) + 1;
  } else if (step <= longest_pause) {
    track.usual_step = step;
  }
}

// No two clocks run at the same speed. In a day or so, a slow camera would make every buffer late,
// and a fast one would fill every queue. The least delayed packet of a window shows the drift.
void CameraClock::follow_arrival(Time pts, Time arrival) {
  const Time delay = arrival - pts;
  least_delay_ = window_start_ ? std::min(least_delay_, delay) : delay;
  if (!window_start_) window_start_ = arrival;
  if (arrival - *window_start_ < drift_window) return;

  window_start_.reset();
  const Time shift = least_delay_ > jitter    ? least_delay_
                     : least_delay_ < -jitter ? -drift_step_back
                                              : 0;
  for (Track& track : tracks_) track.offset += shift;
}

}  // namespace cammeta
