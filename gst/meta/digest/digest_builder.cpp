// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/digest/digest_builder.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "state/frame_time.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

void extend(std::optional<ClockExtent>& extent, std::int64_t us) {
  extent = extent ? ClockExtent{std::min(extent->earliest_us, us), std::max(extent->latest_us, us)}
                  : ClockExtent{us, us};
}

}  // namespace

DigestBuilder::DigestBuilder(FrameFormat format, std::string codec, std::uint32_t ticks_per_second)
    : format_(format),
      reader_(all_vendors()),
      order_(false, std::bind_front(&DigestBuilder::add_in_order, this)),
      outline_{.ticks_per_second = ticks_per_second, .codec = std::move(codec)} {}

void DigestBuilder::add(Bytes frame, std::uint64_t pts_ticks) {
  if (is_too_large_) return;
  reader_.read(format_, frame);
  ++outline_.frames;
  if (reader_.damage()) ++outline_.damaged_frames;
  if (const Record* record = reader_.record()) {
    outline_.authority = reader_.authority();
    order_.add(*record, gst_util_uint64_scale(pts_ticks, GST_SECOND, outline_.ticks_per_second));
  }
}

void DigestBuilder::add_in_order(const Record& record, GstClockTime stream_time) {
  const guint64 position =
      gst_util_uint64_scale_round(stream_time, outline_.ticks_per_second, GST_SECOND);
  outline_.last_position = std::max<std::uint64_t>(outline_.last_position, position);
  if (const auto unix_us = frame_unix_us(record)) {
    extend(outline_.utc, *unix_us);
  } else if (const auto local_us = record.get(fields::local_time)) {
    extend(outline_.local, *local_us);
  }
  if (is_too_large_ || series_.add(record, position)) return;
  is_too_large_ = true;
  series_ = {};
}

ByteVector DigestBuilder::finish(std::uint32_t delay_ticks) {
  order_.flush();
  if (is_too_large_) return {};
  const RecordSeries series = series_.take();
  outline_.delay_ticks = delay_ticks;
  outline_.origin_us = series.origin_us;
  outline_.series_checksum = checksum_of({series.items});
  return join_digest(series.items, outline_.write(series.table));
}

}  // namespace cammeta
