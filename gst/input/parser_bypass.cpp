// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/parser_bypass.h"

#include <algorithm>
#include <utility>

#include "carriers/rtp.h"
#include "codecs/nal.h"
#include "rtp/predicted_picture.h"
#include "support/pad_probe.h"
#include "support/stream_format.h"

namespace cammeta {
namespace {

bool has_extension(const rtp::Packet& packet) {
  return (packet.bytes[0] & rtp::extension_bit) != 0;
}

// After such a packet the depayloader holds nothing back.
bool ends_frame(const rtp::Packet& packet) {
  const unsigned type = nal::type(Codec::h264, BitReader(rtp::payload_of(packet.bytes)).u8());
  return rtp::has_marker(packet.bytes) && nal::kind_of(Codec::h264, type) != nal::Kind::fragment;
}

}  // namespace

ParserBypass::ParserBypass(GstPad* parsed, GstPad* next) : next_(next) {
  add_probe(parsed, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
            [this](GstPad*, GstPadProbeInfo* info) {
              note_parsed(GST_MINI_OBJECT(info->data));
              return GST_PAD_PROBE_OK;
            });
}

void ParserBypass::note_parsed(GstMiniObject* item) {
  if (GST_IS_BUFFER(item)) {
    duration_ = GST_BUFFER_DURATION(item);
    // The parser gives no duration to a picture that has lost its first slice.
    is_clear_ = GST_CLOCK_TIME_IS_VALID(awaited_time_) && GST_BUFFER_PTS(item) == awaited_time_ &&
                duration_ != 0;
  } else if (GST_EVENT_TYPE(item) == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(GST_EVENT(item), &caps);
    const auto format = stream_format_of(caps);
    length_size_.reset();
    if (format && !format->nal_aligned) length_size_ = format->frame.nal_length_size;
  }
}

std::optional<GstFlowReturn> ParserBypass::push(std::vector<rtp::Packet>& packets,
                                                GstClockTime time) {
  const bool follows_loss =
      std::exchange(next_number_, packets.back().number + 1) != packets.front().number;
  has_extensions_ = has_extensions_ || std::ranges::any_of(packets, has_extension);
  auto picture = is_clear_ && length_size_ && !follows_loss && !has_extensions_
                     ? rtp::depayload_predicted_picture(packets, *length_size_)
                     : std::nullopt;
  if (!picture) {
    for (rtp::Packet& packet : packets) packet.number -= packets_taken_;
    is_clear_ = false;
    awaited_time_ = ends_frame(packets.back()) ? time : GST_CLOCK_TIME_NONE;
    return std::nullopt;
  }

  packets_taken_ += std::ssize(packets);
  GstBuffer* buffer = buffer_that_owns(std::move(*picture));
  GST_BUFFER_PTS(buffer) = time;
  GST_BUFFER_DURATION(buffer) = duration_;
  GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT | GST_BUFFER_FLAG_MARKER);
  return gst_pad_chain(next_, buffer);
}

}  // namespace cammeta
