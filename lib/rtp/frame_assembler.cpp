// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/frame_assembler.h"

#include <utility>

#include "bits/bit_reader.h"
#include "codecs/nal.h"

namespace cammeta::rtp {
namespace {

// No camera's frame is this large. It bounds the memory for a stream that never ends one.
constexpr std::size_t largest_frame_bytes = 32 << 20;
// Until the marker has been right so often, a frame waits for the next one to begin.
constexpr unsigned frames_to_trust_marker = 2;

struct PayloadContent {
  bool has_picture = false;
  // It holds a later slice of a picture, or a later fragment of a slice.
  bool continues_picture = false;
  bool may_be_reordered = false;
};

// `rest` follows the unit's header.
PayloadContent content_of_unit(Codec codec, unsigned type, Bytes rest) {
  if (!nal::is_slice(codec, type)) return {};
  PayloadContent content{.has_picture = true, .continues_picture = !nal::is_first_slice(rest)};
  if (codec == Codec::h264) {
    BitReader in(rest);
    nal::read_exp_golomb(in);
    content.may_be_reordered = nal::read_exp_golomb(in) % 5 == 1;
  } else {
    // An H.265 slice header cannot be read without its PPS, so only key frames are ruled out.
    content.may_be_reordered = type < 16;
  }
  return content;
}

// RFC 6184, section 5, and RFC 7798, section 4.4.
PayloadContent content_of_nal_payload(Codec codec, Bytes payload) {
  BitReader in(payload);
  const Bytes header = in.bytes(nal::header_size(codec));
  if (header.empty()) return {};
  const unsigned type = nal::type(codec, header[0]);
  const nal::Kind kind = nal::kind_of(codec, type);
  if (kind == nal::Kind::fragment) {
    const bool is_start = in.flag();
    in.skip_bits(codec == Codec::h264 ? 2 : 1);
    const unsigned inner_type = in.bits(codec == Codec::h264 ? 5 : 6);
    if (is_start) return content_of_unit(codec, inner_type, in.rest());
    const bool is_slice = nal::is_slice(codec, inner_type);
    return {.has_picture = is_slice, .continues_picture = is_slice, .may_be_reordered = true};
  }
  if (kind != nal::Kind::aggregation) return content_of_unit(codec, type, in.rest());
  while (!in.at_end()) {
    const Bytes unit = in.bytes(in.u16());
    if (unit.size() <= header.size()) break;
    const PayloadContent content =
        content_of_unit(codec, nal::type(codec, unit[0]), unit.subspan(header.size()));
    if (content.has_picture) return content;
  }
  return {};
}

PayloadContent content_of_payload(Codec codec, Bytes payload) {
  if (has_nal_units(codec)) return content_of_nal_payload(codec, payload);
  return {.has_picture = true, .may_be_reordered = codec != Codec::jpeg};
}

}  // namespace

void FrameAssembler::add(Packet packet) {
  if (packet.bytes.empty()) return;
  const PayloadContent content =
      codec_ ? content_of_payload(*codec_, payload_of(packet.bytes)) : PayloadContent{};
  const bool follows_loss =
      !open_.packets.empty() && packet.number != open_.packets.back().number + 1;

  if (const auto marked = std::exchange(marked_timestamp_, std::nullopt)) {
    const bool was_wrong = packet.timestamp == *marked && content.continues_picture;
    marks_slices_ |= was_wrong;
    if (!was_wrong) {
      rightly_marked_frames_ += rightly_marked_frames_ < frames_to_trust_marker ? 1 : 0;
      end_frame(true);
    }
  } else if (packet.timestamp != open_.timestamp && (has_picture_ || follows_loss)) {
    end_frame(!follows_loss);
  }

  if (!has_picture_) {
    open_.timestamp = packet.timestamp;
    open_.arrival_ns = packet.arrival_ns;
    open_.may_be_reordered = content.may_be_reordered;
    has_picture_ = content.has_picture;
  }
  if (has_picture_ && has_marker(packet.bytes)) marked_timestamp_ = packet.timestamp;
  open_size_ += packet.bytes.size();
  open_.packets.push_back(std::move(packet));
  if (!codec_ || (marked_timestamp_ && trusts_marker())) end_frame(true);
  if (open_size_ > largest_frame_bytes) end_frame(false);
}

bool FrameAssembler::trusts_marker() const {
  return !has_nal_units(*codec_) ||
         (!marks_slices_ && rightly_marked_frames_ == frames_to_trust_marker);
}

void FrameAssembler::end_frame_marked_before(std::uint64_t time_ns) {
  if (marked_timestamp_ && !open_.packets.empty() && open_.packets.back().arrival_ns <= time_ns) {
    end_frame(true);
  }
}

void FrameAssembler::finish() { end_frame(marked_timestamp_.has_value()); }

void FrameAssembler::end_frame(bool is_whole) {
  if (open_.packets.empty()) return;
  if (codec_) {
    for (Packet& packet : open_.packets) set_marker(packet.bytes, false);
    set_marker(open_.packets.back().bytes, is_whole);
  }
  ready_.push_back(std::exchange(open_, {}));
  open_size_ = 0;
  has_picture_ = false;
}

std::optional<Frame> FrameAssembler::take() {
  if (ready_.empty()) return std::nullopt;
  Frame frame = std::move(ready_.front());
  ready_.pop_front();
  return frame;
}

}  // namespace cammeta::rtp
