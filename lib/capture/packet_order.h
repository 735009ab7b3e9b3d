// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts the captured packets of one RTP source in the order in which they were sent.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "bits/bytes.h"

namespace cammeta::capture {

// Drops duplicates, counts the packets that are missing, and follows a sender that starts its
// sequence numbers again. It extends the method of RFC 3550, appendix A.1, which would take a
// restart within 100 numbers for late packets: here a duplicate must also have the same bytes.
class PacketOrder {
 public:
  struct Entry {
    // Empty for a packet of another payload type, which only takes up a sequence number.
    ByteVector bytes;
    std::uint32_t timestamp = 0;
    std::uint64_t arrival_ns = 0;
    // Counts on through wraps and restarts. Lost packets and restarts leave gaps.
    std::int64_t number = 0;
    // This is the first packet since the sender started again.
    bool restarts = false;
  };

  void add(std::uint16_t sequence, Entry entry);

  // Takes out the next packet, unless an earlier one may still come and `is_overdue` is false.
  std::optional<Entry> take(bool is_overdue);

  // The packets that have not been taken, by number.
  const std::map<std::int64_t, Entry>& held() const { return held_; }

  // How many packets were not in the capture, or came too late to be put in their place.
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
    Entry entry;
  };

  void hold(std::uint16_t sequence, std::int64_t number, Entry entry);
  void add_stray(std::uint16_t sequence, Entry entry);

  std::map<std::int64_t, Entry> held_;
  // The latest packets since the last restart, held or taken, by number.
  std::map<std::int64_t, Fingerprint> recent_;
  // The sequence number of the last entry in `recent_`.
  std::uint16_t highest_sequence_ = 0;
  // The number of the first packet since the last restart.
  std::optional<std::int64_t> restart_;
  std::optional<std::int64_t> due_;
  // A packet that does not fit. If the next one follows it, the sender has started again.
  std::optional<Stray> stray_;
  std::uint64_t missing_ = 0;
  bool has_leapt_ = false;
};

}  // namespace cammeta::capture
