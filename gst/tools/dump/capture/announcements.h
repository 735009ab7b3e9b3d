// SPDX-License-Identifier: LGPL-2.1-or-later
// What the RTP payload types in a capture stand for.
#pragma once

#include <map>
#include <optional>
#include <string_view>

#include "capture/encoding_guess.h"
#include "capture/packet.h"

namespace cammeta::dump {

// The encoding of one of the payload types that RFC 3551 fixes.
std::optional<capture::Encoding> static_encoding(std::uint8_t payload_type);

// The payload types that the SDP in a capture announces.
class Announcements {
 public:
  // Passes over text that is not SDP.
  void read(const capture::Address& sender, std::string_view text);

  // Returns nothing if a host has given the number two meanings, in two sessions.
  std::optional<capture::Encoding> find(const capture::Path& path, std::uint8_t payload_type) const;

 private:
  std::map<std::pair<capture::Address, std::uint8_t>, std::optional<capture::Encoding>> types_;
};

}  // namespace cammeta::dump
