// SPDX-License-Identifier: LGPL-2.1-or-later
// Keeps drawings from frame to frame, so that only what changed is painted again.
#pragma once

#include <cstdint>
#include <map>

#include "elements/overlay/patch.h"

namespace cammeta::overlay {

template <typename Key>
class DrawingCache {
 public:
  // Drawings that are out of use are kept until all drawings together exceed `budget` pixels.
  explicit DrawingCache(std::int64_t budget) : budget_(budget) {}

  // Invalidates the references that get() has returned.
  void start_frame() {
    if (pixels_ > budget_) {
      std::erase_if(entries_, [&](const auto& item) {
        const bool unused = item.second.frame != frame_;
        if (unused) pixels_ -= item.second.pixels;
        return unused;
      });
    }
    ++frame_;
    pixels_in_use_ = 0;
  }

  // Calls `paint()` unless the drawing for this key is at hand.
  template <typename Paint>
  Drawing& get(const Key& key, Paint paint) {
    const auto [position, is_new] = entries_.try_emplace(key);
    Entry& entry = position->second;
    if (is_new) {
      entry.drawing = paint();
      for (const Patch& patch : entry.drawing) entry.pixels += patch.area.pixels();
      pixels_ += entry.pixels;
    }
    entry.frame = frame_;
    pixels_in_use_ += entry.pixels;
    return entry.drawing;
  }

  std::int64_t pixels_in_use() const { return pixels_in_use_; }

 private:
  struct Entry {
    Drawing drawing;
    // Starts at the cost of the entry itself, so that empty drawings cannot pile up.
    std::int64_t pixels = 64;
    std::uint64_t frame = 0;
  };

  std::map<Key, Entry> entries_;
  std::int64_t budget_;
  std::int64_t pixels_ = 0;
  std::int64_t pixels_in_use_ = 0;
  std::uint64_t frame_ = 0;
};

}  // namespace cammeta::overlay
