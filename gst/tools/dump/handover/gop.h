// SPDX-License-Identifier: LGPL-2.1-or-later
// A group of pictures, which is the least that can be cut out of a video without decoding it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "support/owners.h"
#include "tools/dump/time/period.h"

namespace cammeta::dump {

// A picture or a piece of sound. Its times are in nanoseconds, and replace those of the buffer.
struct CodedFrame {
  BufferPtr buffer;
  CapsPtr caps;
  std::int64_t pts = 0;
  std::int64_t dts = 0;
  std::int64_t duration = 0;
  bool is_key = false;
  // For a picture, its FrameTime::common_us.
  std::optional<std::int64_t> common_us;
  bool counts_whole_seconds = false;

  std::int64_t end() const { return pts + duration; }
  void shift(std::int64_t by) {
    pts += by;
    dts += by;
  }

  // A buffer with these times plus `offset`, and with the same memory and metas.
  BufferPtr stamped(std::int64_t offset = 0) const {
    BufferPtr copy(gst_buffer_copy(buffer.get()));
    copy->pts = pts + offset;
    copy->dts = dts + offset;
    copy->duration = duration;
    GST_BUFFER_FLAG_UNSET(copy.get(), GST_BUFFER_FLAG_DECODE_ONLY | GST_BUFFER_FLAG_DISCONT);
    if (is_key) GST_BUFFER_FLAG_UNSET(copy.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    return copy;
  }
};

// What is added to the times that go into a pipeline, because a decoding time can be negative.
inline constexpr std::int64_t timestamp_headroom = 3600 * GST_SECOND;

struct Gop {
  // In the order of decoding, from the key frame on. Never empty.
  std::vector<CodedFrame> pictures;
  std::vector<CodedFrame> sound;

  const CodedFrame& key_frame() const { return pictures.front(); }
  std::int64_t start() const {
    return std::ranges::min_element(pictures, {}, &CodedFrame::pts)->pts;
  }
  std::int64_t end() const {
    return std::ranges::max_element(pictures, {}, &CodedFrame::end)->end();
  }

  // From the earliest to the latest picture on the common clock.
  Period period() const {
    Period all{Period::unbounded, -Period::unbounded};
    for (const CodedFrame& picture : pictures) {
      if (picture.common_us) all = all.extended_to(Period::at(*picture.common_us));
    }
    return all;
  }

  // Keeps the pictures up to the last that is wanted, since it may need all that come before it.
  // Returns false, and changes nothing, if none is wanted.
  template <typename IsWanted>
  bool cut_after_last(IsWanted is_wanted) {
    const auto last = std::find_if(pictures.rbegin(), pictures.rend(), is_wanted);
    if (last == pictures.rend()) return false;
    pictures.erase(last.base(), pictures.end());
    std::erase_if(sound, [until = end()](const CodedFrame& piece) { return piece.pts >= until; });
    return true;
  }
};

}  // namespace cammeta::dump
