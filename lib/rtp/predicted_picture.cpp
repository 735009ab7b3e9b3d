// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/predicted_picture.h"

#include <utility>

#include "carriers/nal.h"

namespace cammeta::rtp {
namespace {

// H.264, tables 7-1 and 7-6.
constexpr unsigned non_idr_slice_type = 1;
constexpr unsigned filler_type = 12;
constexpr unsigned last_predicted_slice_type = 1;
constexpr std::uint8_t delimiter_for_any_slices[] = {0x09, 0xF0};

class AccessUnit {
 public:
  AccessUnit(std::size_t length_size, std::size_t capacity) : length_size_(length_size) {
    bytes_.reserve(capacity);
  }

  // RFC 6184, sections 5.6 and 5.7.1.
  bool add_payload(Bytes payload) {
    BitReader in(payload);
    if (nal::kind_of(Codec::h264, nal::type(Codec::h264, in.u8())) != nal::Kind::aggregation) {
      return add_unit(payload);
    }
    while (!in.at_end()) {
      if (!add_unit(in.bytes(in.u16()))) return false;
    }
    return true;
  }

  std::optional<ByteVector> take() {
    return has_slice_ ? std::optional(std::move(bytes_)) : std::nullopt;
  }

 private:
  bool add_unit(Bytes unit) {
    // Some cameras pad a unit with zeros, or send several as one, with start codes between them.
    if (unit.size() < 2 || unit.back() == 0 || find_start_code(unit) < unit.size()) return false;
    const unsigned type = nal::type(Codec::h264, unit[0]);
    const nal::Kind kind = nal::kind_of(Codec::h264, type);
    const bool is_allowed = admit(type, unit.subspan(1));
    if (length_size_ == 0 && bytes_.empty() && kind != nal::Kind::delimiter) {
      nal::append_unit(bytes_, 0, delimiter_for_any_slices);
    }
    return is_allowed && nal::append_unit(bytes_, length_size_, unit);
  }

  // Whether a predicted picture may have such a unit at this point. `body` follows its header.
  bool admit(unsigned type, Bytes body) {
    if (type == non_idr_slice_type) return admit_slice(body);
    const nal::Kind kind = nal::kind_of(Codec::h264, type);
    if (kind == nal::Kind::delimiter) return bytes_.empty();
    if (kind == nal::Kind::sei) return !has_slice_ && nal::has_only_user_data(body);
    return type == filler_type;
  }

  // The first slice must start the picture, and no later one may start another.
  bool admit_slice(Bytes header) {
    BitReader in(header);
    const bool starts_picture = nal::read_exp_golomb(in) == 0;
    const bool is_predicted = nal::read_exp_golomb(in) % 5 <= last_predicted_slice_type;
    return starts_picture != std::exchange(has_slice_, true) && is_predicted && in.ok();
  }

  const std::size_t length_size_;
  ByteVector bytes_;
  bool has_slice_ = false;
};

}  // namespace

std::optional<ByteVector> depayload_predicted_picture(std::span<const Packet> packets,
                                                      std::size_t length_size) {
  if (packets.empty() || !has_marker(packets.back().bytes) ||
      packets.back().number - packets.front().number != std::ssize(packets) - 1) {
    return std::nullopt;
  }
  // The RTP headers leave room for the start codes.
  std::size_t size = 0;
  for (const Packet& packet : packets) size += packet.bytes.size();
  AccessUnit picture(length_size, size);
  for (const Packet& packet : packets) {
    if (!picture.add_payload(payload_of(packet.bytes))) return std::nullopt;
  }
  return picture.take();
}

}  // namespace cammeta::rtp
