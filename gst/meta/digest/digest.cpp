// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/digest/digest.h"

#include <algorithm>
#include <utility>

#include "bits/bit_reader.h"
#include "record/calendar.h"

namespace cammeta {
namespace {

enum OutlineFlag : std::uint8_t {
  outline_has_utc = 1,
  outline_has_local = 2,
  outline_has_stored_records = 4,
};

// False if the extent is not a stretch of the calendar.
bool read_extent(BitReader& in, bool is_present, std::int64_t origin_us,
                 std::optional<ClockExtent>& extent) {
  const auto next = [&] { return static_cast<std::int64_t>(in.u64() + origin_us); };
  const ClockExtent found{next(), next()};
  if (!is_present) return true;
  extent = found;
  return is_calendar_time(found.earliest_us) && is_calendar_time(found.latest_us) &&
         found.earliest_us <= found.latest_us;
}

std::optional<DigestOutline> read_outline(BitReader& in) {
  DigestOutline outline;
  const std::uint8_t flags = in.u8();
  outline.ticks_per_second = in.u32();
  outline.delay_ticks = in.u32();
  outline.last_position = in.u64();
  outline.frames = in.u32();
  outline.damaged_frames = in.u32();
  outline.origin_us = static_cast<std::int64_t>(in.u64());
  const bool has_extents =
      read_extent(in, (flags & outline_has_utc) != 0, outline.origin_us, outline.utc) &&
      read_extent(in, (flags & outline_has_local) != 0, outline.origin_us, outline.local);
  std::ranges::copy(in.bytes(outline.series_checksum.size()), outline.series_checksum.begin());
  outline.codec = as_text(in.bytes(in.u8()));
  if (!in.ok() || !has_extents || !g_utf8_validate(outline.codec.c_str(), -1, nullptr) ||
      outline.ticks_per_second == 0 || outline.ticks_per_second > GST_SECOND) {
    return std::nullopt;
  }
  if ((flags & outline_has_stored_records) != 0) outline.authority = Authority::stored;
  return outline;
}

}  // namespace

ByteVector DigestOutline::write(Bytes table) const {
  BitWriter out;
  out.u8((utc ? outline_has_utc : 0) | (local ? outline_has_local : 0) |
         (authority == Authority::stored ? outline_has_stored_records : 0));
  out.u32(ticks_per_second);
  out.u32(delay_ticks);
  out.bits(last_position, 64);
  out.u32(frames);
  out.u32(damaged_frames);
  const auto origin = static_cast<std::uint64_t>(origin_us);
  out.bits(origin, 64);
  for (const std::optional<ClockExtent>& extent : {utc, local}) {
    out.bits(extent ? extent->earliest_us - origin : 0, 64);
    out.bits(extent ? extent->latest_us - origin : 0, 64);
  }
  out.bytes(series_checksum);
  const std::string name = codec.substr(0, UINT8_MAX);
  out.u8(name.size());
  out.bytes(as_bytes(name));
  out.bytes(table);
  return out.take();
}

std::optional<Digest> Digest::find(const ReadAt& read, std::uint64_t file_size) {
  const std::optional<SealedOutline> sealed = open_seal(read, file_size);
  if (!sealed) return std::nullopt;
  BitReader in(sealed->outline);
  const std::optional<DigestOutline> outline = read_outline(in);
  // Every frame takes a byte at the least, so a small file cannot ask for a long replay.
  if (!outline || outline->frames > file_size) return std::nullopt;
  auto table = read_series_table(in.rest());
  if (!table) return std::nullopt;

  Digest digest;
  digest.outline_ = *outline;
  digest.delay_ =
      gst_util_uint64_scale(outline->delay_ticks, GST_SECOND, outline->ticks_per_second);
  digest.table_ = std::move(*table);
  digest.series_offset_ = sealed->series_offset;
  digest.series_size_ = sealed->series_size;
  return digest;
}

bool Digest::load_series(const ReadAt& read) {
  series_ = read(series_offset_, series_size_);
  return checksum_of({series_}) == outline_.series_checksum;
}

bool Digest::replay(const Visitor& visit) {
  return replay_series(table_, series_, outline_.origin_us, outline_.frames,
                       [&](const Record& record, std::uint64_t position, bool repeats) {
                         visit(record, stream_time_of(position), repeats);
                       });
}

// A demuxer rounds the frame's time and the start of the edit down, each by itself.
GstClockTime Digest::stream_time_of(std::uint64_t position) const {
  return gst_util_uint64_scale_int(position + outline_.delay_ticks, GST_SECOND,
                                   static_cast<gint>(outline_.ticks_per_second)) -
         delay_;
}

}  // namespace cammeta
