// SPDX-License-Identifier: LGPL-2.1-or-later
// The captured RTP packets of one source and payload type, pushed into the pipeline in order.
#pragma once

#include <optional>

#include "capture/encoding_guess.h"
#include "carriers/rtp.h"
#include "input/rtp_input.h"
#include "rtp/packet_order.h"
#include "rtp/track_clock.h"

namespace cammeta::dump {

// A flow holds its first packets until it is opened, because they tell whether it is RTP at all,
// and what it carries.
class Flow {
 public:
  // `arrival` counts from the start of the capture.
  void add(const rtp::Header& header, Bytes packet, bool is_cut, GstClockTime arrival);
  // Notes a packet that the same source sent under another payload type, and so is not missing.
  void pass_over(const rtp::Header& header, GstClockTime arrival);

  bool is_open() const { return is_open_; }
  // Whether enough packets are held to judge the flow by.
  bool has_seen_enough() const;
  // Other protocols can start like RTP, but only RTP numbers its packets or holds a record.
  bool is_rtp() const;
  bool has_onvif_document() const;
  std::optional<capture::Encoding> guess_encoding() const;

  // With no input, the packets are dropped. With a `clock_rate` of 0, they are timed by their
  // arrival.
  void open(RtpInput* input, int clock_rate);
  // Pushes the packets that are due. A track that follows a flow of video is pushed by that flow.
  void push_due();
  // Has this flow's packets pushed between those of `video`, in the order of their arrival.
  void follow(Flow& video);
  // Whether a track of this video went on for long after the last picture, and so was not all read.
  bool is_outlasted() const;
  // Pushes the rest, and the end of the stream.
  void finish();

  const rtp::PacketOrder& order() const { return order_; }

 private:
  bool has_consecutive_packets() const;
  bool has_metadata() const;
  void push_all(bool is_at_end);
  void push_until(GstClockTime arrival);
  void push(rtp::Packet packet);
  void push_frames();
  GstClockTime time_of(const rtp::Frame& frame);

  rtp::PacketOrder order_;
  bool is_open_ = false;
  RtpInput* input_ = nullptr;
  rtp::FrameAssembler assembler_;
  std::int64_t passed_over_ = 0;
  Flow* follower_ = nullptr;
  bool follows_ = false;
  std::optional<rtp::RtpClock> clock_;
  // The stream time less the sender's.
  std::optional<GstClockTimeDiff> offset_;
  GstClockTime latest_time_ = 0;
  GstClockTime last_arrival_ = 0;
};

}  // namespace cammeta::dump
