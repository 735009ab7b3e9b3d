// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts the packets of one RTP source in the order in which they were sent.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "rtp/packet.h"

namespace cammeta::rtp {

// Drops duplicates, counts the packets that are missing, and follows a sender that starts its
// sequence numbers again. It extends the method of RFC 3550, appendix A.1, which would take a
// restart within 100 numbers for late packets: here a duplicate must also have the same bytes.
class PacketOrder {
 public:
  // `window` is how many packets may overtake one, which is still put in its place.
  explicit PacketOrder(std::int64_t window = 64) : window_(window) {}

  void add(std::uint16_t sequence, Packet packet);
  // Adds a packet that is known to follow all the others, whatever its number says.
  void add_after_restart(std::uint16_t sequence, Packet packet);

  // Takes out the next packet, unless an earlier one may still come and `is_overdue` is false.
  std::optional<Packet> take(bool is_overdue);

  // A packet that fits nowhere waits for the next one to show whether the sender has started again.
  // On a quiet track none may come, so this accepts one that has been the newest since `time_ns`.
  void accept_stray_from_before(std::uint64_t time_ns);

  // The packets that have not been taken, by number.
  const std::map<std::int64_t, Packet>& held() const { return held_; }

  // How many packets never came, or came too late to be put in their place.
  std::uint64_t missing() const { return missing_ + (stray_ ? 1 : 0); }
  // Whether the sequence numbers leapt so far ahead that a loss cannot be told from a restart.
  bool has_leapt() const { return has_leapt_; }

 private:
  struct Fingerprint {
    std::size_t hash;
    std::uint64_t arrival_ns;
  };
  struct Stray {
    std::uint16_t sequence;
    Packet packet;
    bool is_newest = true;
  };

  void hold(std::uint16_t sequence, std::int64_t number, Packet packet);
  void add_stray(std::uint16_t sequence, Packet packet);
  void restart(std::uint16_t sequence, std::int64_t gap, Packet packet);
  void restart_with_stray();

  std::int64_t window_;
  std::map<std::int64_t, Packet> held_;
  // The latest packets since the last restart, held or taken, by number.
  std::map<std::int64_t, Fingerprint> recent_;
  // The sequence number of the last entry in `recent_`.
  std::uint16_t highest_sequence_ = 0;
  // The number of the first packet since the last restart.
  std::optional<std::int64_t> restart_;
  std::optional<std::int64_t> due_;
  std::optional<Stray> stray_;
  std::uint64_t missing_ = 0;
  bool has_leapt_ = false;
};

}  // namespace cammeta::rtp
