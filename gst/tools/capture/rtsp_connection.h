// One direction of a captured TCP connection, searched for what RTSP sends.
#pragma once

#include <functional>
#include <map>

#include "tools/capture/packet.h"

namespace cammeta::dump {

// It finds its place after a gap or a late start, and so also passes over other protocols.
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
  std::size_t read_unit(std::string_view text, const Handlers& handlers);

  // Of the next byte, counted as TCP does but without wrapping.
  std::optional<std::int64_t> position_;
  std::map<std::int64_t, ByteVector> early_;
  std::string unread_;
  bool in_step_ = false;
  bool is_rtsp_ = false;
};

}  // namespace cammeta::dump
