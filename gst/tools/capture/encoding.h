// What the packets of an RTP flow hold, and three ways to find out.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "tools/capture/packet.h"

namespace cammeta::dump {

inline constexpr int video_clock_rate = 90000;

struct Encoding {
  // As in SDP: "video" and "H264".
  std::string media;
  std::string name;
  // 0 where it is not known.
  int clock_rate = 0;

  bool operator==(const Encoding&) const = default;
};

// One of the payload types that RFC 3551 fixes.
std::optional<Encoding> static_encoding(std::uint8_t payload_type);

// The payload types that the SDP in a capture announces.
class Announcements {
 public:
  // Passes over text that is not SDP.
  void read(const Address& sender, std::string_view text);

  // Nothing if either end has given the number two meanings, in two sessions.
  std::optional<Encoding> find(const Path& path, std::uint8_t payload_type) const;

 private:
  std::map<std::pair<Address, std::uint8_t>, std::optional<Encoding>> types_;
};

struct PayloadSample {
  Bytes bytes;
  // The packet before it had another timestamp, or there was none.
  bool starts_frame;
};

// By the payloads of a flow's first packets.
std::optional<Encoding> guess_encoding(std::span<const PayloadSample> payloads);

}  // namespace cammeta::dump
