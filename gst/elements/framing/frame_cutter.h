// SPDX-License-Identifier: LGPL-2.1-or-later
// The part of GstBaseParse's handle_frame that decides how many bytes the frame has.
#pragma once

#include <gst/base/gstbaseparse.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "bits/bytes.h"
#include "support/notices.h"

namespace cammeta {

// A Scanner has `std::optional<std::size_t> find_end(Bytes, bool is_final)`, and is made anew for
// each frame.
template <typename Scanner>
class FrameCutter {
 public:
  static constexpr std::size_t largest_frame = std::size_t{16} << 20;

  explicit FrameCutter(const Notices& notices) : notices_(notices) {}

  // Nothing while the frame's end is yet to come. `bytes` are those of the frame's buffer.
  std::optional<std::size_t> cut(const GstBaseParseFrame* frame, Bytes bytes) {
    GstBaseParse* parse = GST_BASE_PARSE(notices_.element());
    if ((frame->flags & GST_BASE_PARSE_FRAME_FLAG_NEW_FRAME) != 0) start_frame();

    const bool is_final = GST_BASE_PARSE_DRAINING(parse);
    auto size = scanner_.find_end(bytes.first(std::min(bytes.size(), largest_frame)), is_final);
    if (!size && bytes.size() >= largest_frame) {
      size = largest_frame;
      if (!std::exchange(warned_, true)) {
        notices_.warn(GST_STREAM_ERROR_DECODE,
                      "No picture ends within the limit of 16 MiB, so the data goes on in pieces "
                      "of that size. The stream may be of another format.");
      }
    } else if (!size && is_final && !bytes.empty()) {
      size = bytes.size();
    }
    if (size) {
      start_frame();
    } else if (++attempts_ > most_attempts || bytes.size() > large_frame) {
      // GstBaseParse copies all that it holds for each attempt. Asking for a quarter more each time
      // keeps that linear, and ordinary frames never wait for it.
      gst_base_parse_set_min_frame_size(parse, std::min(bytes.size() / 4 * 5, largest_frame));
    }
    return size;
  }

  // Call this after a flush too. Otherwise a short frame would wait for as many bytes as the long
  // one before the flush had asked for.
  void start_frame() {
    scanner_ = {};
    attempts_ = 0;
    gst_base_parse_set_min_frame_size(GST_BASE_PARSE(notices_.element()), 1);
  }

 private:
  static constexpr unsigned most_attempts = 256;
  static constexpr std::size_t large_frame = std::size_t{1} << 20;

  Notices notices_;
  Scanner scanner_;
  unsigned attempts_ = 0;
  bool warned_ = false;
};

}  // namespace cammeta
