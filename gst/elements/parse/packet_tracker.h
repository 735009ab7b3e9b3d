// SPDX-License-Identifier: LGPL-2.1-or-later
// Follows a stream of RTP packets. All packets with one timestamp are a frame. A frame has one
// record, which goes on its first packet with picture data.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "carriers/rtp.h"
#include "elements/parse/waiting_record.h"
#include "meta/publisher.h"

namespace cammeta {

class PacketTracker {
 public:
  PacketTracker(FrameReader& reader, Publisher& publisher)
      : reader_(reader), publisher_(publisher) {}

  Stamp process(GstBuffer* packet, Codec codec);
  void reset();
  // Keeps the SSRC, since new caps often come with a new one, which must still be noticed.
  void forget_frame();
  // No more packets of the current frame will come.
  void finish_frame();

 private:
  bool continues_frame(const rtp::Header& header) const {
    return header.ssrc == ssrc_ && header.sequence == next_sequence_ &&
           header.timestamp == frame_.timestamp;
  }
  bool wants_extension(const rtp::Header& header) const {
    return header.has_extension && (!frame_.has_record || frame_.record_may_grow);
  }
  // Whether the frame's record, if it has one, is already on a packet that will keep it.
  bool is_frame_settled() const {
    return frame_.has_picture && !waiting_ && !(frame_.stamp_in_doubt && frame_.stamp);
  }

  // Returns false for a late packet of a frame that is over.
  bool follow(const rtp::Header& header);
  bool is_late(const rtp::Header& header);
  bool read_extension(GstBuffer* packet);
  void publish(GstBuffer* packet, Codec codec, FoundRecord found);
  bool amend_record();
  Stamp stamp_for(GstBuffer* packet, const rtp::Header& header, Codec codec);

  struct Frame {
    std::uint32_t timestamp = 0;
    bool has_picture = false;
    bool has_record = false;
    bool has_damage = false;
    // The waiting record came with this frame's timestamp, and not with an earlier one.
    bool owns_waiting = false;
    // Later packets may add to the record, which is kept in `growing_`.
    bool record_may_grow = false;
    // Packets were lost, so the depayloader may drop the stamp or move it to another frame.
    bool stamp_in_doubt = false;
    Stamp stamp;
  };

  // Late packets in a row, each with the sequence number after that of the one before.
  struct LateRun {
    std::uint16_t next_sequence = 0;
    std::uint32_t timestamp = 0;
    unsigned frames = 0;
  };

  FrameReader& reader_;
  Publisher& publisher_;
  WaitingRecord waiting_;
  std::unique_ptr<Record> growing_;
  std::optional<std::uint32_t> ssrc_;
  std::uint16_t next_sequence_ = 0;
  LateRun late_;
  Frame frame_;
};

}  // namespace cammeta
