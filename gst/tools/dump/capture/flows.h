// SPDX-License-Identifier: LGPL-2.1-or-later
// Sorts a capture's packets into RTP flows, and gives each flow its elements.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "capture/rtsp_connection.h"
#include "input/receiver.h"
#include "tools/dump/capture/announcements.h"
#include "tools/dump/capture/flow.h"
#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

class Flows {
 public:
  Flows(Receiver& receiver, InputResults& results) : receiver_(receiver), results_(results) {}

  // `arrival` counts from the start of the capture. `is_snapped` says that the capture kept only
  // the start of the frame.
  void add(const capture::Packet& packet, GstClockTime arrival, bool is_snapped);
  // Ends every flow, and tells the results what could not be read.
  void finish();

 private:
  struct Key {
    capture::Path path;
    std::uint32_t ssrc;
    std::uint8_t payload_type;

    auto operator<=>(const Key&) const = default;
  };

  struct VideoFlow {
    Key key;
    RtpInput* input;
  };

  struct WaitingTrack {
    capture::Encoding encoding;
    GstClockTime since;
  };

  void add_tcp(const capture::Packet& segment);
  void add_rtp(const capture::Path& path, Bytes packet, bool is_cut);
  void tell_other_payload_types(const Key& key, const rtp::Header& header);
  capture::RtspConnection::Handlers handlers_for(const capture::Path& path);
  std::optional<capture::Encoding> find_encoding(const Key& key, const Flow& flow) const;
  bool is_onvif_track(const Key& key, const Flow& flow) const;
  bool open(const Key& key, Flow& flow);
  void place_tracks(bool is_at_end);
  void open_onvif_track(const Key& key, const capture::Encoding& encoding, RtpInput* video);
  const VideoFlow* find_video_for(const Key& track) const;
  void settle_candidates();
  void report_losses();
  void explain_unknown_codecs();

  Receiver& receiver_;
  InputResults& results_;
  GstClockTime now_ = 0;
  Announcements announcements_;
  std::map<capture::Path, capture::RtspConnection> connections_;
  // The open flows, and the candidates that have not yet shown whether they are RTP.
  std::map<Key, Flow> flows_;
  // The open flows of video that have no ONVIF metadata track yet.
  std::vector<VideoFlow> videos_;
  // ONVIF metadata tracks that are not open, because their camera's video may yet be found.
  std::map<Key, WaitingTrack> waiting_tracks_;
  std::size_t open_count_ = 0;
  std::vector<std::string> of_unknown_codec_;
  bool has_snapped_packets_ = false;
  bool has_cut_rtp_ = false;
};

}  // namespace cammeta::dump
