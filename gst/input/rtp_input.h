// SPDX-License-Identifier: LGPL-2.1-or-later
// The source pad from which one RTP track's frames go into its elements, each as a list of packets.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>

#include "input/parser_bypass.h"
#include "rtp/fragment_joiner.h"
#include "rtp/frame_assembler.h"
#include "state/frame_time.h"
#include "support/owners.h"

namespace cammeta {

// Belongs to whichever thread is pushing. It must outlive the streaming of its elements.
class RtpInput {
 public:
  RtpInput(const GstCaps* caps, bool is_live);
  ~RtpInput();
  RtpInput(const RtpInput&) = delete;
  RtpInput& operator=(const RtpInput&) = delete;

  GstPad* pad() const { return pad_.get(); }
  // False where a packet is not part of a picture, as in sound or a transport stream.
  bool has_frames() const { return codec_.has_value(); }
  // Groups packets as this track's depayloader needs them.
  rtp::FrameAssembler make_assembler() const { return rtp::FrameAssembler(codec_); }

  // Gives the frames on `frames` a timestamp/x-ntp reference timestamp. It cannot ride on the
  // packets, because in GStreamer 1.22 key frames lose it on the way.
  void add_sender_time_on(GstPad* frames);
  // Has one buffer leave `frames` for each frame that has a record on `packets`, even if the
  // depayloader between the two drops the frame. Where there is none, the pads are the same.
  void pass_every_record(GstPad* packets, GstPad* frames);

  // For H.264. The pads are those of ParserBypass.
  void bypass_parser(GstPad* parsed, GstPad* next) { bypass_.emplace(parsed, next); }

  GstFlowReturn push(rtp::Frame frame, GstClockTime time,
                     std::optional<std::int64_t> sender_unix_us = std::nullopt);
  void push_sticky_events();
  void push_end() { gst_pad_push_event(pad(), gst_event_new_eos()); }

 private:
  void push_stand_in(BufferPtr packet);

  ObjectPtr<GstPad> pad_;
  std::optional<Codec> codec_;
  rtp::FragmentJoiner joiner_;
  std::optional<ParserBypass> bypass_;
  UtcMapping sender_time_;

  GstPad* record_output_ = nullptr;
  // The packet with the frame's fullest record, until the frame has left the depayloader.
  BufferPtr stand_in_;
};

}  // namespace cammeta
