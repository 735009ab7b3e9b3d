// Follows a stream of RTP packets. All packets with one timestamp are a frame, which has one
// record, and that rides on the first packet with picture data.
#pragma once

#include <array>
#include <optional>

#include "parse/publisher.h"
#include "parse/waiting_record.h"

namespace cammeta {

class PacketTracker {
 public:
  PacketTracker(FrameReader& reader, Publisher& publisher)
      : reader_(reader), publisher_(publisher) {}

  Stamp process(GstBuffer* packet, Codec codec);
  void reset();
  // Keeps the SSRC, since new caps often come with a new one, which must still be noticed.
  void forget_frame();

 private:
  // False for a straggler from a frame that is over.
  bool follow(const rtp::Header& header);
  void read_extension(GstBuffer* packet);

  struct Frame {
    std::uint32_t timestamp = 0;
    bool has_picture = false;
    bool has_record = false;
    bool has_damage = false;
    // The waiting record came with this frame's timestamp, and not with an earlier one.
    bool owns_waiting = false;
    // Packets were lost, so the depayloader may drop the stamp or move it to another frame.
    bool stamp_in_doubt = false;
    Stamp stamp;
  };

  FrameReader& reader_;
  Publisher& publisher_;
  WaitingRecord waiting_;
  std::optional<std::uint32_t> ssrc_;
  std::uint16_t next_sequence_ = 0;
  Frame frame_;
};

}  // namespace cammeta
