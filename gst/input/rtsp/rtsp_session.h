// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns the packets of one RTSP session into timed frames, and pushes them into the receiver.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "input/client.h"
#include "input/rtsp/packet_tap.h"
#include "input/rtsp/session_description.h"
#include "rtp/track.h"
#include "rtp/track_clock.h"

namespace cammeta {

// Safe on any thread. One lock is held while a packet goes through, so the tracks stay in the order
// of their arrival.
class RtspSession final : public PacketListener {
 public:
  // `reorder_wait` is how long a packet is waited for over UDP.
  RtspSession(const AttemptParts& parts, const Notices& notices, GstClockTime reorder_wait);

  // Call this with the tracks that have been set up, before PLAY. `has_other_events` says that
  // events will come from elsewhere than a track.
  void play(TrackChoice choice, bool is_over_tcp, bool has_other_events);
  // Does what has fallen due while no packet came.
  void tick();
  // The element that takes the camera's events. Null if there is none, and before play().
  GstElement* combiner() const { return combiner_; }

  bool is_set_up(guint track) const;
  bool has_any_track_set_up() const;
  bool has_packets() const { return has_packets_; }

  void on_track_set_up(guint track) override;
  void on_rtp(guint track, Bytes packet) override;
  void on_rtcp(guint track, Bytes packet) override;
  void on_track_length(guint track, GstClockTime length) override;
  void on_connection_closed() override;

 private:
  using Kind = OfferedTrack::Kind;

  struct Channel {
    OfferedTrack offer;
    rtp::Track packets;
    // These follow from the first packet of a payload type that the SDP lists.
    const GstCaps* caps = nullptr;
    unsigned payload_type = 0;
    std::optional<rtp::TrackClock> clock;
    std::optional<rtp::SenderReport> early_report;
    // The video's first packets wait here until they have shown its codec.
    std::vector<rtp::Packet> unchecked;
    RtpInput* input = nullptr;
    rtp::FrameAssembler assembler;
  };

  Channel* find(guint track);
  bool adopt_payload_type(Channel& channel, unsigned type) const;
  void drain(Channel& channel, GstClockTime now);
  void add_to_frame(Channel& channel, rtp::Packet packet);
  void open(Channel& channel, const GstCaps* caps);
  void push_frames(Channel& channel);
  void push_video(Channel& channel, rtp::Frame frame);
  void end_streams();

  const AttemptParts parts_;
  const Notices notices_;
  const GstClockTime reorder_wait_;
  std::atomic<GstElement*> combiner_ = nullptr;
  std::atomic<bool> has_packets_ = false;

  mutable std::mutex mutex_;
  std::vector<guint> set_up_;
  std::map<guint, Channel> channels_;
  // The track that shows whether the camera is alive: the video, if there is one.
  Channel* main_ = nullptr;
  GstClockTime last_arrival_ = 0;
  // The camera has said goodbye, or a recording has reached its length, and no packet has come
  // since.
  bool may_have_ended_ = false;
  std::optional<GstClockTime> length_;
  std::optional<GstClockTime> first_place_;
  bool has_ended_ = false;
};

}  // namespace cammeta
