#include "carriers/nal.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"
#include "carriers/start_code.h"

namespace cammeta::nal {
namespace {

constexpr std::size_t user_data_unregistered = 5;
constexpr std::uint8_t stop_byte = 0x80;

// An SEI message's type or size: each FF adds 255, and any other byte ends it.
std::size_t read_sum(BitReader& in) {
  std::size_t sum = 0;
  for (std::uint8_t byte = 0xFF; byte == 0xFF; sum += byte) byte = in.u8();
  return sum;
}

class Walk {
 public:
  Walk(Carrier carrier, Bytes frame, PayloadVisitor& visitor, ByteVector& scratch)
      : carrier_(carrier), frame_(frame), visitor_(visitor), scratch_(scratch) {}

  FrameHead length_prefixed(std::size_t at, std::size_t length_size) const {
    while (frame_.size() - at > length_size) {
      const std::size_t begin = at + length_size;
      const std::size_t stated = BitReader(frame_.subspan(at)).bits(length_size * 8);
      // The AXIS F44 counts the prefix in the length, so an overrun alone is no damage.
      const std::size_t end = begin + std::min(stated, frame_.size() - begin);
      if (end > begin && starts_slice(begin)) return slice_head(at, begin);
      visit_unit(at, begin, end);
      at = end;
    }
    return {};
  }

  FrameHead byte_stream() const {
    if (const auto at = find_unconverted_sei()) return length_prefixed(*at, 4);

    std::size_t code = find_start_code(frame_);
    while (code + start_code_size < frame_.size()) {
      const std::size_t begin = code + start_code_size;
      const std::size_t at = code > 0 && frame_[code - 1] == 0 ? code - 1 : code;
      if (starts_slice(begin)) return slice_head(at, begin);

      code = find_start_code(frame_, begin);
      std::size_t end = code;
      while (end > begin && frame_[end - 1] == 0) --end;
      visit_unit(at, begin, end);
    }
    return {};
  }

 private:
  bool starts_slice(std::size_t begin) const {
    return is_slice(carrier_, type(carrier_, frame_[begin]));
  }

  FrameHead slice_head(std::size_t at, std::size_t begin) const {
    const std::size_t first = begin + header_size(carrier_);
    if (first >= frame_.size()) return {};
    return {is_first_slice(frame_.subspan(first)) ? Picture::start : Picture::continuation, at};
  }

  // h264parse cannot convert the F44's lone SEI with its wrong length. It passes it on with the
  // length in place of a start code, behind a delimiter of its own.
  std::optional<std::size_t> find_unconverted_sei() const {
    if (carrier_ != Carrier::h264_sei) return std::nullopt;
    const std::size_t at = starts_with(frame_, {"\0\0\0\1\x09", 5}) ? 6 : 0;
    BitReader in(frame_);
    in.skip_bits(at * 8);
    const std::size_t length = in.u32();
    const bool fills_frame = length == in.bytes_left() + 4;
    if (fills_frame && type(carrier_, in.u8()) == sei_type(carrier_) &&
        in.u8() == user_data_unregistered) {
      return at;
    }
    return std::nullopt;
  }

  // The unit's prefix starts at `at`, and its header at `begin`.
  void visit_unit(std::size_t at, std::size_t begin, std::size_t end) const {
    const std::size_t body = begin + header_size(carrier_);
    if (body >= end || type(carrier_, frame_[begin]) != sei_type(carrier_)) return;

    const Bytes messages = unescape(frame_.subspan(body, end - body), scratch_);
    BitReader in(messages);
    for (bool first = true; in.bytes_left() > 1; first = false) {
      const std::size_t message_type = read_sum(in);
      const std::size_t size = read_sum(in);
      const Bytes bytes = in.bytes(std::min(size, in.bytes_left()));
      if (message_type != user_data_unregistered || bytes.empty()) continue;

      const bool alone = first && in.bytes_left() <= 1;
      visitor_.visit({.carrier = carrier_,
                      .bytes = bytes,
                      .offset = body + static_cast<std::size_t>(bytes.data() - messages.data()),
                      .unit = {at, alone ? end - at : 0},
                      .truncated = bytes.size() < size});
    }
  }

  Carrier carrier_;
  Bytes frame_;
  PayloadVisitor& visitor_;
  ByteVector& scratch_;
};

}  // namespace

FrameHead walk(FrameFormat format, Bytes frame, PayloadVisitor& visitor, ByteVector& scratch) {
  const Walk units(format.carrier, frame, visitor, scratch);
  return format.nal_length_size == 0 ? units.byte_stream()
                                     : units.length_prefixed(0, format.nal_length_size);
}

std::optional<ByteVector> wrap(FrameFormat format, Bytes payload, Bytes slice) {
  BitWriter unit;
  if (format.carrier == Carrier::h264_sei) {
    unit.u8(sei_type(format.carrier));
  } else {
    // An SEI must not lie in a lower temporal layer than its picture.
    BitReader header(slice);
    header.bytes(format.nal_length_size > 0 ? format.nal_length_size
                                            : find_start_code(slice) + start_code_size);
    unit.u16(sei_type(format.carrier) << 9 | std::max(header.u16() & 7U, 1U));
  }
  unit.u8(user_data_unregistered);
  for (std::size_t i = 0; i < payload.size() / 255; ++i) unit.u8(0xFF);
  unit.u8(payload.size() % 255);
  unit.bytes(payload);
  unit.u8(stop_byte);
  const ByteVector escaped = escape(unit.take());

  BitWriter out;
  const unsigned length_bits = format.nal_length_size * 8U;
  if (length_bits == 0) {
    out.u32(1);
  } else if (std::uint64_t{escaped.size()} >> length_bits == 0) {
    out.bits(escaped.size(), length_bits);
  } else {
    return std::nullopt;
  }
  out.bytes(escaped);
  return out.take();
}

}  // namespace cammeta::nal
