// Sorts a capture's packets into RTP flows, and gives each its elements.
#pragma once

#include "tools/capture/flow.h"
#include "tools/capture/rtsp_connection.h"
#include "tools/input/router.h"

namespace cammeta::dump {

class Flows {
 public:
  Flows(Router& router, Journal& journal) : router_(router), journal_(journal) {}

  // `arrival` counts from the start of the capture.
  void add(const Packet& packet, GstClockTime arrival);
  void finish();

 private:
  struct Key {
    Path path;
    std::uint32_t ssrc;
    std::uint8_t payload_type;

    auto operator<=>(const Key&) const = default;
  };

  void add_tcp(const Packet& segment);
  void add_rtp(const Path& path, Bytes packet, bool is_cut);
  RtspConnection::Handlers handlers_for(const Path& path);
  bool open(const Key& key, Flow& flow);
  void settle_candidates();
  void explain_unknown_codecs();

  Router& router_;
  Journal& journal_;
  GstClockTime now_ = 0;
  Announcements announcements_;
  std::map<Path, RtspConnection> connections_;
  std::map<Key, Flow> flows_;
  std::size_t open_count_ = 0;
  std::vector<std::string> of_unknown_codec_;
};

}  // namespace cammeta::dump
