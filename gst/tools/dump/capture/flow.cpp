// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/capture/flow.h"

#include <gst/rtp/gstrtpbuffer.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "frame/frame_reader.h"
#include "vendors/vendors.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t fewest_to_judge = 16;
constexpr std::size_t most_to_judge = 512;
constexpr std::size_t frames_to_judge = 4;

// A metadata track has too few packets for a later one to show that an earlier one is lost.
constexpr GstClockTime longest_track_wait = 200 * GST_MSECOND;

constexpr std::uint8_t padding_bit = 0x20;
constexpr std::size_t sequence_offset = 2;

// gst_rtp_buffer_ext_timestamp() cannot go below zero, as a B-frame at the start would need.
constexpr guint64 ticks_origin = guint64{1} << 48;

BufferPtr buffer_of(Bytes packet) {
  return BufferPtr(gst_buffer_new_memdup(packet.data(), packet.size()));
}

Bytes payload_of(Bytes packet) {
  if (packet.empty()) return {};
  const BufferPtr buffer = buffer_of(packet);
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  if (!gst_rtp_buffer_map(buffer.get(), GST_MAP_READ, &rtp)) return {};
  const Bytes payload =
      packet.subspan(gst_rtp_buffer_get_header_len(&rtp), gst_rtp_buffer_get_payload_len(&rtp));
  gst_rtp_buffer_unmap(&rtp);
  return payload;
}

}  // namespace

void Flow::add(const rtp::Header& header, Bytes packet, bool is_cut, GstClockTime arrival) {
  last_arrival_ = arrival;
  ByteVector bytes(packet.begin(), packet.end());
  // The padding and its count are in the part that is missing.
  if (is_cut) bytes[0] &= ~padding_bit;
  order_.add(header.sequence, {std::move(bytes), header.timestamp, arrival});
}

void Flow::pass_over(const rtp::Header& header, GstClockTime arrival) {
  order_.add(header.sequence, {{}, header.timestamp, arrival});
}

bool Flow::has_seen_enough() const {
  const auto& held = order_.held();
  if (held.size() < fewest_to_judge) return false;
  std::size_t frames = 0;
  std::optional<std::uint32_t> timestamp;
  for (const auto& [number, packet] : held) {
    frames += std::exchange(timestamp, packet.timestamp) != packet.timestamp ? 1 : 0;
  }
  return frames >= frames_to_judge || held.size() >= most_to_judge;
}

bool Flow::is_rtp() const {
  return has_consecutive_packets() || has_metadata() || has_onvif_document();
}

bool Flow::has_onvif_document() const {
  return std::ranges::any_of(order_.held(), [](const auto& entry) {
    return capture::has_onvif_root(payload_of(entry.second.bytes));
  });
}

bool Flow::has_consecutive_packets() const {
  const auto& held = order_.held();
  std::size_t own = 0;
  std::size_t consecutive = 0;
  for (const auto& [number, packet] : held) {
    const auto next = held.find(number + 1);
    if (packet.bytes.empty()) continue;
    ++own;
    consecutive += next != held.end() && !next->second.bytes.empty() ? 1 : 0;
  }
  return consecutive > 0 && consecutive * 4 >= own;
}

bool Flow::has_metadata() const {
  FrameReader reader(all_vendors());
  return std::ranges::any_of(order_.held(), [&](const auto& entry) {
    reader.read({Carrier::rtp_extension}, entry.second.bytes);
    return reader.record() && !reader.damage();
  });
}

std::optional<capture::Encoding> Flow::guess_encoding() const {
  std::vector<capture::PayloadSample> samples;
  std::optional<std::uint32_t> timestamp;
  for (const auto& [number, packet] : order_.held()) {
    const Bytes payload = payload_of(packet.bytes);
    if (payload.empty()) continue;
    samples.push_back({payload, std::exchange(timestamp, packet.timestamp) != packet.timestamp});
  }
  return capture::guess_encoding(samples);
}

GstPad* Flow::open(GstCaps* caps, int clock_rate) {
  clock_rate_ = clock_rate;
  pad_.reset(GST_PAD(gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC))));
  gst_pad_set_active(pad_.get(), TRUE);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  for (GstEvent* event : {gst_event_new_stream_start("capture"), gst_event_new_caps(caps),
                          gst_event_new_segment(&segment)}) {
    gst_pad_store_sticky_event(pad_.get(), EventPtr(event).get());
  }
  return pad_.get();
}

void Flow::follow(Flow& video) {
  video.follower_ = this;
  follows_ = true;
}

void Flow::push_due() {
  if (!follows_) push_all(false);
}

bool Flow::is_outlasted() const {
  if (!follower_ || follower_->order_.held().empty()) return false;
  return follower_->order_.held().rbegin()->second.arrival_ns > last_arrival_ + GST_SECOND;
}

void Flow::finish() {
  if (!is_open() || follows_) return;
  push_all(true);
  gst_pad_push_event(pad_.get(), gst_event_new_eos());
}

void Flow::push_all(bool is_at_end) {
  while (auto packet = order_.take(is_at_end)) {
    if (follower_) follower_->push_until(packet->arrival_ns);
    push(std::move(*packet));
  }
}

void Flow::push_until(GstClockTime arrival) {
  while (!order_.held().empty()) {
    const GstClockTime first = order_.held().begin()->second.arrival_ns;
    auto packet =
        first <= arrival ? order_.take(arrival - first >= longest_track_wait) : std::nullopt;
    if (!packet) return;
    push(std::move(*packet));
  }
}

void Flow::push(capture::PacketOrder::Entry packet) {
  if (packet.restarts) first_ticks_.reset();
  if (packet.bytes.empty()) return;
  // Depayloaders would take the first packets after a restart for duplicates, and drop them.
  GST_WRITE_UINT16_BE(&packet.bytes[sequence_offset], static_cast<guint16>(packet.number));
  BufferPtr buffer = buffer_of(packet.bytes);
  GST_BUFFER_PTS(buffer.get()) = time_of(packet);
  latest_time_ = std::max(latest_time_, GST_BUFFER_PTS(buffer.get()));
  gst_pad_push(pad_.get(), buffer.release());
}

// Stream time starts at the first packet's arrival and then follows the sender's clock, which has
// none of the network's jitter.
GstClockTime Flow::time_of(const capture::PacketOrder::Entry& packet) {
  if (clock_rate_ == 0) return packet.arrival_ns;
  if (!first_ticks_) {
    start_ = std::max<GstClockTime>(packet.arrival_ns, latest_time_);
    first_ticks_ = ticks_ = ticks_origin + packet.timestamp;
  }
  const guint64 first = *first_ticks_;
  const guint64 ticks = gst_rtp_buffer_ext_timestamp(&ticks_, packet.timestamp);
  const GstClockTime distance = gst_util_uint64_scale_int(
      std::max(ticks, first) - std::min(ticks, first), GST_SECOND, clock_rate_);
  return ticks >= first ? start_ + distance : start_ - std::min(start_, distance);
}

}  // namespace cammeta::dump
