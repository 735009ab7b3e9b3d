// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/track.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace cammeta::rtp {
namespace {

// At 20 Mbit/s, this many packets arrive within the default wait.
constexpr std::int64_t live_reorder_window = 512;
constexpr std::size_t most_passed_over = 256;

}  // namespace

Track::Track(std::optional<std::uint64_t> reorder_wait_ns)
    : reorder_wait_ns_(reorder_wait_ns), order_(live_reorder_window) {}

void Track::pass_over(const Header& header) {
  if (passed_over_.size() < most_passed_over) passed_over_.push_back(header.sequence);
}

void Track::add(const Header& header, Bytes bytes, std::uint64_t arrival_ns) {
  Packet packet{{bytes.begin(), bytes.end()}, header.timestamp, arrival_ns};
  const auto step = static_cast<std::int16_t>(last_ ? header.sequence - last_->sequence : 1);
  std::erase_if(passed_over_, [&](std::uint16_t sequence) {
    const auto behind = static_cast<std::int16_t>(header.sequence - sequence);
    return behind <= 0 || behind >= step;
  });
  // A sender with a new SSRC may go on counting, or start from any number.
  const bool starts_again = last_ && header.ssrc != last_->ssrc && std::abs(step) > 8;
  last_ = header;

  if (!reorder_wait_ns_) {
    // Over TCP a gap means that the camera has dropped packets, because they could not be sent.
    const bool follows_loss = !starts_again && step > 1 + std::ssize(passed_over_);
    packet.number = number_ += follows_loss ? 2 : 1;
    next_ = std::move(packet);
  } else if (starts_again) {
    order_.add_after_restart(header.sequence, std::move(packet));
  } else {
    for (const std::uint16_t sequence : passed_over_) order_.add(sequence, {{}, 0, arrival_ns});
    order_.add(header.sequence, std::move(packet));
  }
  passed_over_.clear();
}

std::optional<Packet> Track::take(std::uint64_t now_ns) {
  if (!reorder_wait_ns_) return std::exchange(next_, std::nullopt);
  const bool has_waited = now_ns >= *reorder_wait_ns_;
  const std::uint64_t overdue_ns = has_waited ? now_ns - *reorder_wait_ns_ : 0;
  if (has_waited) order_.accept_stray_from_before(overdue_ns);
  while (!order_.held().empty()) {
    auto packet = order_.take(has_waited && order_.held().begin()->second.arrival_ns <= overdue_ns);
    if (!packet) break;
    // The numbers of other payload types are closed up, so that they do not look like a loss.
    if (packet->bytes.empty()) {
      ++skipped_;
      continue;
    }
    packet->number -= skipped_;
    return packet;
  }
  return std::nullopt;
}

}  // namespace cammeta::rtp
