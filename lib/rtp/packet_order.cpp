// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/packet_order.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace cammeta::rtp {
namespace {

// RFC 3550's MAX_DROPOUT: a longer step ahead may be a restart.
constexpr std::int64_t longest_loss = 3000;
constexpr std::size_t most_recent = 1024;
// A mirror port or a second interface repeats a packet at once. The same bytes at another time
// come from a sender that plays its stream again.
constexpr std::uint64_t duplicate_within_ns = 1'000'000'000;

std::size_t hash_of(Bytes bytes) { return std::hash<std::string_view>()(as_text(bytes)); }

bool are_close(std::uint64_t one_ns, std::uint64_t other_ns) {
  return std::max(one_ns, other_ns) - std::min(one_ns, other_ns) < duplicate_within_ns;
}

}  // namespace

void PacketOrder::add(std::uint16_t sequence, Packet packet) {
  if (recent_.empty()) return hold(sequence, sequence, std::move(packet));

  const auto step = static_cast<std::int16_t>(sequence - highest_sequence_);
  const std::int64_t number = recent_.rbegin()->first + step;
  if (const auto seen = recent_.find(number); seen != recent_.end()) {
    const bool is_duplicate = seen->second.hash == hash_of(packet.bytes) &&
                              are_close(seen->second.arrival_ns, packet.arrival_ns);
    if (!is_duplicate) add_stray(sequence, std::move(packet));
    return;
  }

  const std::int64_t oldest = recent_.begin()->first;
  if (step > longest_loss || number < oldest - window_) {
    return add_stray(sequence, std::move(packet));
  }
  const bool is_too_late = number < due_.value_or(number) || number < restart_.value_or(number);
  if (!is_too_late) return hold(sequence, number, std::move(packet));
  // A packet that fills a gap too late has been counted as missing already.
  if (number < oldest) add_stray(sequence, std::move(packet));
}

void PacketOrder::hold(std::uint16_t sequence, std::int64_t number, Packet packet) {
  if (recent_.empty() || number > recent_.rbegin()->first) highest_sequence_ = sequence;
  recent_[number] = {hash_of(packet.bytes), packet.arrival_ns};
  if (recent_.size() > most_recent) recent_.erase(recent_.begin());
  if (stray_) stray_->is_newest = false;
  packet.number = number;
  held_.emplace(number, std::move(packet));
}

void PacketOrder::add_stray(std::uint16_t sequence, Packet packet) {
  if (stray_ && stray_->sequence == sequence && stray_->packet.bytes == packet.bytes) return;
  if (!stray_ || static_cast<std::uint16_t>(stray_->sequence + 1) != sequence) {
    if (stray_) ++missing_;
    stray_ = Stray{sequence, std::move(packet)};
    return;
  }

  restart_with_stray();
  hold(sequence, *restart_ + 1, std::move(packet));
}

void PacketOrder::accept_stray_from_before(std::uint64_t time_ns) {
  if (stray_ && stray_->is_newest && stray_->packet.arrival_ns <= time_ns) restart_with_stray();
}

void PacketOrder::restart_with_stray() {
  Stray first = std::move(*stray_);
  stray_.reset();
  has_leapt_ |= static_cast<std::int16_t>(first.sequence - highest_sequence_) > longest_loss;
  // Packets may have been lost. The gap keeps a depayloader from joining frames across them.
  first.packet.restarts = true;
  restart(first.sequence, 1, std::move(first.packet));
}

void PacketOrder::add_after_restart(std::uint16_t sequence, Packet packet) {
  if (recent_.empty()) return add(sequence, std::move(packet));
  restart(sequence, 0, std::move(packet));
}

void PacketOrder::restart(std::uint16_t sequence, std::int64_t gap, Packet packet) {
  restart_ = recent_.rbegin()->first + 1 + gap;
  recent_.clear();
  hold(sequence, *restart_, std::move(packet));
}

std::optional<Packet> PacketOrder::take(bool is_overdue) {
  if (held_.empty()) return std::nullopt;

  const Packet& first = held_.begin()->second;
  const std::int64_t gap = first.number - due_.value_or(first.number) - (first.restarts ? 1 : 0);
  if (gap > 0 && !is_overdue && std::ssize(held_) <= window_) return std::nullopt;
  missing_ += std::max<std::int64_t>(gap, 0);
  due_ = first.number + 1;
  return std::move(held_.extract(held_.begin()).mapped());
}

}  // namespace cammeta::rtp
