#include "tools/input/jpeg_splitter.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "bits/bit_reader.h"

namespace cammeta::dump {
namespace {

constexpr std::uint8_t start_of_image = 0xD8;
constexpr std::uint8_t start_of_scan = 0xDA;

// What lies further into one picture's head is not read.
constexpr std::size_t largest_head = 16 * 1024 * 1024;

}  // namespace

void JpegSplitter::add(Bytes bytes, const Handler& on_head) {
  bytes_ += as_text(bytes);
  while ((head_ || find_start()) && find_scan()) emit(on_head);

  const std::size_t done = head_.value_or(at_);
  bytes_.erase(0, done);
  at_ -= done;
  if (head_) head_ = 0;
}

bool JpegSplitter::finish(const Handler& on_head) {
  if (!head_) return true;
  emit(on_head);
  return false;
}

bool JpegSplitter::find_start() {
  const void* found =
      memmem(bytes_.data() + at_, bytes_.size() - at_, start_.data(), start_.size());
  if (!found) {
    at_ = std::max(at_, bytes_.size() - std::min(bytes_.size(), start_.size()));
    return false;
  }
  at_ = static_cast<const char*>(found) - bytes_.data() + start_.size() - 1;
  head_ = at_ - 2;
  return true;
}

// True once `at_` is at the end of the head.
bool JpegSplitter::find_scan() {
  while (at_ - head_.value_or(0) < largest_head) {
    BitReader in(as_bytes(bytes_).subspan(at_));
    const bool is_marker = in.u8() == 0xFF;
    const std::uint8_t marker = in.u8();
    if (is_marker && marker >= start_of_image && marker <= start_of_scan) return true;
    const std::size_t length = in.u16();
    if (!in.ok()) return false;

    const bool is_restart = marker >= 0xD0 && marker < start_of_image;
    if (!is_marker || marker < 0xC0 || marker == 0xFF || is_restart || length < 2) {
      ++at_;  // cameras leave stray bytes between segments
    } else if (length - 2 > in.bytes_left()) {
      return false;
    } else {
      at_ += 2 + length;
    }
  }
  return true;
}

// However the head ended, it is closed with the marker that makes it a picture.
void JpegSplitter::emit(const Handler& on_head) {
  const std::size_t begin = std::exchange(head_, std::nullopt).value_or(0);
  on_head(as_bytes(bytes_.substr(begin, at_ - begin) + "\xFF\xDA"));
}

}  // namespace cammeta::dump
