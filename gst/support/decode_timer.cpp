// SPDX-License-Identifier: LGPL-2.1-or-later

#include "support/decode_timer.h"

#include <gst/gst.h>

#include <iterator>

namespace cammeta {
namespace {

// No codec holds more frames back than this.
constexpr std::size_t deepest_reordering = 16;
constexpr std::int64_t least_dts_step = GST_MSECOND;

}  // namespace

std::optional<std::int64_t> DecodeTimer::decode_time_of(std::int64_t pts) {
  const auto overtaken = std::ranges::count_if(recent_pts_, [&](auto each) { return each > pts; });
  depth_ = std::max(depth_, static_cast<std::size_t>(overtaken));
  recent_pts_.push_back(pts);
  if (recent_pts_.size() > deepest_reordering) recent_pts_.pop_front();
  if (depth_ == 0) return last_dts_ = pts;

  std::int64_t dts = last_dts_ ? *last_dts_ + least_dts_step : pts;
  unused_pts_.insert(pts);
  if (unused_pts_.size() > depth_) {
    dts = std::max(dts, unused_pts_.extract(unused_pts_.begin()).value());
  }
  if (dts > pts) return std::nullopt;
  return last_dts_ = dts;
}

std::optional<std::int64_t> DecodeTimer::reordered_interval() const {
  if (depth_ == 0) return std::nullopt;
  const std::set<std::int64_t> shown(recent_pts_.begin(), recent_pts_.end());
  std::optional<std::int64_t> least;
  for (auto at = shown.begin(); at != shown.end() && std::next(at) != shown.end(); ++at) {
    least = std::min(least.value_or(INT64_MAX), *std::next(at) - *at);
  }
  return least;
}

}  // namespace cammeta
