// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/mpeg4.h"

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "bits/bit_reader.h"

namespace cammeta::mpeg4 {
namespace {

// A VOL with both quantizer matrices takes about 160 bytes.
constexpr std::size_t longest_header = 512;
constexpr std::int64_t ns_per_second = 1'000'000'000;

unsigned tick_bits(const Layer& layer) {
  return std::max<unsigned>(std::bit_width(static_cast<unsigned>(layer.ticks_per_second - 1)), 1);
}

void read_pixel_shape(BitReader& in, Layer& layer) {
  constexpr std::pair<int, int> shapes[] = {{1, 1}, {1, 1}, {12, 11}, {10, 11}, {16, 11}, {40, 33}};
  constexpr unsigned extended = 15;
  const unsigned code = in.bits(4);
  std::pair<int, int> shape = shapes[code < std::size(shapes) ? code : 0];
  if (code == extended) shape = {in.u8(), in.u8()};
  if (shape.first > 0 && shape.second > 0) std::tie(layer.pixel_width, layer.pixel_height) = shape;
}

std::optional<Layer> read_layer(Bytes body) {
  constexpr unsigned advanced_simple_type = 17;
  constexpr unsigned rectangular = 0;
  constexpr unsigned grayscale = 3;
  constexpr unsigned buffer_model_bits = 79;
  BitReader in(body);
  Layer layer;
  in.skip_bits(1);  // random access
  layer.reorders = in.u8() == advanced_simple_type;
  unsigned version = 1;
  if (in.flag()) {
    version = in.bits(4);
    in.skip_bits(3);  // priority
  }
  read_pixel_shape(in, layer);
  if (in.flag()) {
    in.skip_bits(2);  // chroma format
    layer.reorders = !in.flag();
    if (in.flag()) in.skip_bits(buffer_model_bits);
  }
  const unsigned shape = in.bits(2);
  if (shape == grayscale && version != 1) in.skip_bits(4);
  bool markers = in.flag();
  layer.ticks_per_second = in.u16();
  markers &= in.flag();
  if (!markers || layer.ticks_per_second == 0) return std::nullopt;
  if (in.flag()) layer.ticks_per_frame = static_cast<int>(in.bits(tick_bits(layer)));
  if (shape == rectangular) {
    // Decoders overlook the three marker bits here, since some encoders leave them clear.
    in.skip_bits(1);
    layer.width = static_cast<int>(in.bits(13));
    in.skip_bits(1);
    layer.height = static_cast<int>(in.bits(13));
  }
  return in.ok() ? std::optional(layer) : std::nullopt;
}

}  // namespace

std::optional<std::size_t> FrameScanner::find_end(Bytes bytes, bool /*is_final*/) {
  for (std::size_t at = find_start_code(bytes, searched_); at + code_size <= bytes.size();
       at = find_start_code(bytes, searched_)) {
    const std::uint8_t code = bytes[at + start_code_size];
    // Alone in a buffer, the end code would look like a broken picture to a decoder.
    if (in_vop_) return code == sequence_end_code ? at + code_size : at;
    in_vop_ = code == vop_code;
    searched_ = at + code_size;
  }
  searched_ = std::max(searched_, bytes.size() - std::min(bytes.size(), start_code_size));
  return std::nullopt;
}

std::optional<Vop> HeaderReader::read(Bytes frame) {
  for (UnitReader unit(frame); unit.next();) {
    if (unit.code() == vop_code) return read_vop(frame.subspan(unit.offset() + code_size));
    const Bytes bytes = unit.bytes();
    read_header(unit.code(), bytes.first(std::min(bytes.size(), longest_header)));
  }
  return std::nullopt;
}

void HeaderReader::read_header(std::uint8_t code, Bytes unit) {
  const Bytes body = unit.subspan(code_size);
  const auto rank = configuration_rank(code);
  if (code == group_code) {
    read_group(body);
  } else if (rank && *rank < preamble_.size()) {
    preamble_[*rank].assign(unit.begin(), unit.end());
  } else if (const auto layer = rank ? read_layer(body) : std::nullopt) {
    ByteVector configuration;
    for (const ByteVector& header : preamble_) append(configuration, header);
    append(configuration, unit);
    if (configuration == configuration_) return;
    configuration_ = std::move(configuration);
    layer_ = layer;
    changed_ = true;
  }
}

void HeaderReader::read_group(Bytes body) {
  BitReader in(body);
  const std::int64_t hours = in.bits(5);
  const std::int64_t minutes = in.bits(6);
  const bool marker = in.flag();
  const std::int64_t seconds = in.bits(6);
  if (in.ok() && marker) seconds_ = (hours * 60 + minutes) * 60 + seconds;
}

std::optional<Vop> HeaderReader::read_vop(Bytes body) {
  BitReader in(body);
  Vop vop{static_cast<Vop::Type>(in.bits(2))};
  if (!in.ok()) return std::nullopt;
  if (!layer_) return vop;

  std::int64_t seconds = 0;
  while (in.flag()) ++seconds;
  bool markers = in.flag();
  const std::int64_t ticks = in.bits(tick_bits(*layer_));
  markers &= in.flag();
  if (!markers) return vop;

  if (vop.type == Vop::Type::bidirectional) {
    layer_->reorders = true;
    seconds += earlier_seconds_;
  } else {
    // The wrap keeps nanoseconds from overflowing, whatever the stream says.
    seconds = (seconds + seconds_) % INT32_MAX;
    earlier_seconds_ = std::exchange(seconds_, seconds);
  }
  vop.time = seconds * ns_per_second + ticks * ns_per_second / layer_->ticks_per_second;
  return vop;
}

bool HeaderReader::take_change() { return std::exchange(changed_, false); }

std::optional<std::uint8_t> HeaderReader::profile_and_level() const {
  const ByteVector& sequence = preamble_[0];
  return sequence.size() > code_size ? std::optional(sequence[code_size]) : std::nullopt;
}

}  // namespace cammeta::mpeg4
