// SPDX-License-Identifier: LGPL-2.1-or-later
// Takes the predicted pictures of an H.264 track past its depayloader and parser.
//
// Those two would be a quarter of a recorder's cost, and do no more to such a picture than put its
// units in a row. They still get every frame with anything else in it, such as key frames,
// parameter sets, timing and captions, and the frames around a loss. So they decide the caps and
// the flags.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "rtp/packet.h"
#include "support/owners.h"

namespace cammeta {

// Belongs to whichever thread is pushing. It must outlive the streaming of the parser.
class ParserBypass {
 public:
  // `parsed` is the parser's source pad, and `next` the pad to which that is linked.
  ParserBypass(GstPad* parsed, GstPad* next);
  ParserBypass(const ParserBypass&) = delete;
  ParserBypass& operator=(const ParserBypass&) = delete;

  // Give it every frame, with its fragments joined. It returns nothing for one that must go to the
  // depayloader, whose packets are then numbered as if those that went past had not been there.
  std::optional<GstFlowReturn> push(std::vector<rtp::Packet>& packets, GstClockTime time);

 private:
  void note_parsed(GstMiniObject* item);

  GstPad* const next_;
  // These are what the parser gives. The size is absent if its buffers are not whole pictures.
  std::optional<std::size_t> length_size_;
  GstClockTime duration_ = GST_CLOCK_TIME_NONE;

  // No picture may overtake a part of another that waits in the depayloader.
  bool is_clear_ = false;
  GstClockTime awaited_time_ = GST_CLOCK_TIME_NONE;
  // The reader of RTP extensions counts the frames between its records.
  bool has_extensions_ = false;
  std::int64_t next_number_ = 0;
  std::int64_t packets_taken_ = 0;
};

}  // namespace cammeta
