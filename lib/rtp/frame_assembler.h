// SPDX-License-Identifier: LGPL-2.1-or-later
// Groups the ordered packets of a video track into frames.
//
// The marker bit should end a frame, but some cameras set it after every slice, some after
// parameter sets, and some never. So the timestamp and the payload have a say too, and the packets
// leave with the marker where a depayloader expects it.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "codecs/codec.h"
#include "rtp/packet.h"

namespace cammeta::rtp {

constexpr bool has_nal_units(Codec codec) { return codec == Codec::h264 || codec == Codec::h265; }

struct Frame {
  std::vector<Packet> packets;
  // Those of the first packet with picture data. Parameter sets may have another timestamp.
  std::uint32_t timestamp = 0;
  std::uint64_t arrival_ns = 0;
  // False if the frame is certain to be shown after all that came before it.
  bool may_be_reordered = false;
};

class FrameAssembler {
 public:
  // Without a codec, as for sound and metadata, each packet is a frame and is not changed.
  FrameAssembler() = default;
  explicit FrameAssembler(std::optional<Codec> codec) : codec_(codec) {}

  void add(Packet packet);
  // Ends the open frame if its last packet has the marker and arrived by `time_ns`.
  void end_frame_marked_before(std::uint64_t time_ns);
  // Ends the open frame, at the end of the stream.
  void finish();

  std::optional<Frame> take();

 private:
  bool trusts_marker() const;
  void end_frame(bool is_whole);

  std::optional<Codec> codec_;
  std::deque<Frame> ready_;
  Frame open_;
  std::size_t open_size_ = 0;
  bool has_picture_ = false;
  // The last packet with a marker that came after picture data, while it is the newest packet.
  std::optional<std::uint32_t> marked_timestamp_;
  unsigned rightly_marked_frames_ = 0;
  bool marks_slices_ = false;
};

}  // namespace cammeta::rtp
