// SPDX-License-Identifier: LGPL-2.1-or-later
// Reassembles one direction of a captured TCP connection, and finds the RTSP messages and the
// interleaved packets in it (RFC 2326, section 10.12).
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "capture/packet.h"

namespace cammeta::capture {

// The capture may start in the middle of a connection and may lack segments, so this searches for
// the next message or packet whenever it has lost its place. Other protocols yield nothing.
class RtspConnection {
 public:
  struct Handlers {
    // The body of a message, which may be SDP.
    std::function<void(std::string_view)> on_body;
    // An interleaved RTP or RTCP packet.
    std::function<void(Bytes)> on_packet;
  };

  void add(const Packet& segment, const Handlers& handlers);

  // Reads what was waiting for a segment that never came.
  void finish(const Handlers& handlers);

  // Whether anything of RTSP has been found in it.
  bool is_rtsp() const { return is_rtsp_; }

 private:
  void take(std::int64_t position, Bytes bytes, const Handlers& handlers);
  void take_early(std::size_t keep, const Handlers& handlers);
  void read_units(bool is_at_end, const Handlers& handlers);
  std::size_t read_unit(std::string_view text, bool is_at_end, const Handlers& handlers);

  // The TCP sequence number of the next byte, counted without wrapping.
  std::optional<std::int64_t> position_;
  // Segments that came before the one that is due, by position.
  std::map<std::int64_t, ByteVector> early_;
  std::string unread_;
  // `unread_` starts where a message or a packet ended.
  bool in_step_ = false;
  bool is_rtsp_ = false;
};

}  // namespace cammeta::capture
