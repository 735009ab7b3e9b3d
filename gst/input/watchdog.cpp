// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/watchdog.h"

#include <glib.h>

#include <algorithm>

namespace cammeta {
namespace {

// A camera may send its last key frame and its present picture at once, however slow it is.
constexpr unsigned frames_to_know_rate = 3;

std::string describe_duration(Watchdog::Clock::duration duration) {
  char seconds[G_ASCII_DTOSTR_BUF_SIZE];
  g_ascii_formatd(seconds, sizeof seconds, "%.3g", std::chrono::duration<double>(duration).count());
  return std::string(seconds) + " s";
}

}  // namespace

void Watchdog::note_answer(Clock::time_point now) {
  has_answer_ = true;
  if (!has_frames()) active_at_ = now;
}

void Watchdog::note_packet(Clock::time_point now) {
  if (!first_packet_at_) first_packet_at_ = now;
  if (!has_frames()) active_at_ = now;
}

void Watchdog::note_frame(Clock::time_point now) {
  if (has_frames()) frame_gap_ = std::max(now - active_at_, frame_gap_ * 7 / 8);
  frames_ = std::min(frames_ + 1, frames_to_know_rate);
  active_at_ = now;
}

Watchdog::Clock::duration Watchdog::limit() const {
  const Clock::duration least = frames_ < frames_to_know_rate ? handshake_limit : Clock::duration();
  return std::max({timeout_, least, frame_gap_ * 5 / 2});
}

std::optional<std::string> Watchdog::check(Clock::time_point now) const {
  if (timeout_ == Clock::duration()) return std::nullopt;
  if (!has_frames() && has_packets() &&
      now - *first_packet_at_ > std::max(limit(), Clock::duration(longest_gop))) {
    return "Timeout. The camera sends video, but no key frame of it could be read in " +
           describe_duration(longest_gop) + ". Check its codec and its key frame interval.";
  }
  if (now - active_at_ <= limit()) return std::nullopt;
  const char* cause = has_frames()  ? "The stream stalled: the camera sent no frame for "
                      : has_answer_ ? "The camera took the connection, but sent no frame for "
                                    : "The camera gave no answer for ";
  return std::string("Timeout. ") + cause + describe_duration(limit()) + ".";
}

}  // namespace cammeta
