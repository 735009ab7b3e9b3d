// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/jpeg_splitter.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "codecs/jpeg.h"

namespace cammeta::jpeg {
namespace {

// A piece is cut off at this size, which bounds the memory that a damaged stream can take.
constexpr std::size_t largest_piece = 32 << 20;

}  // namespace

void Splitter::add(Bytes bytes, const Handler& on_piece) {
  bytes_ += as_text(bytes);
  while (begin_ || find_start()) {
    const auto last_marker = find_end();
    if (!last_marker) break;
    emit(*last_marker, on_piece);
  }

  const std::size_t done = begin_.value_or(at_);
  bytes_.erase(0, done);
  at_ -= done;
  if (begin_) begin_ = 0;
}

bool Splitter::finish(const Handler& on_piece) {
  if (!begin_) return true;
  emit(0, on_piece);
  return false;
}

bool Splitter::find_start() {
  const void* found =
      memmem(bytes_.data() + at_, bytes_.size() - at_, start_.data(), start_.size());
  if (!found) {
    at_ = std::max(at_, bytes_.size() - std::min(bytes_.size(), start_.size()));
    return false;
  }
  at_ = static_cast<const char*>(found) - bytes_.data() + start_.size() - 1;
  begin_ = at_ - marker_size;
  return true;
}

// Once `at_` is at the marker that ends the piece, returns its code, or 0 if the piece is too
// large.
std::optional<std::uint8_t> Splitter::find_end() {
  const std::uint8_t last_code = cut_ == Cut::heads ? start_of_scan : end_of_image;
  for (;;) {
    const Marker marker = find_marker(as_bytes(bytes_), at_);
    at_ = marker.offset;
    if (marker.code >= start_of_image && marker.code <= last_code) return marker.code;
    if (at_ - begin_.value_or(0) >= largest_piece) return 0;
    if (marker.code == 0 || marker.end > bytes_.size()) return std::nullopt;
    at_ = marker.end;
  }
}

void Splitter::emit(std::uint8_t last_marker, const Handler& on_piece) {
  const std::size_t begin = std::exchange(begin_, std::nullopt).value_or(0);
  if (cut_ == Cut::heads) {
    on_piece(as_bytes(bytes_.substr(begin, at_ - begin) + "\xFF\xDA"));
  } else if (last_marker == end_of_image) {
    on_piece(as_bytes(bytes_).subspan(begin, at_ + marker_size - begin));
  }
  // The search for the next picture must see the line end before it.
  if (last_marker == start_of_image) --at_;
}

std::optional<Dimensions> dimensions_of(Bytes picture) {
  for (Marker marker = find_marker(picture, 0); marker.code != 0 && marker.code != start_of_scan;
       marker = find_marker(picture, marker.end)) {
    // The three other codes in this row are Huffman tables, a reserved one and conditioning tables.
    const bool is_frame_header = (marker.code & 0xF0) == 0xC0 && marker.code != 0xC4 &&
                                 marker.code != 0xC8 && marker.code != 0xCC;
    if (!is_frame_header) continue;
    BitReader in(picture.subspan(marker.offset + segment_header_size));
    in.skip_bits(8);  // sample precision
    const int height = in.u16();
    const int width = in.u16();
    if (in.ok()) return Dimensions{width, height};
  }
  return std::nullopt;
}

}  // namespace cammeta::jpeg
