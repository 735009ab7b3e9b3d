#include "tools/capture/flow.h"

#include <gst/rtp/gstrtpbuffer.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "frame/frame_reader.h"
#include "vendors.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t fewest_to_judge = 16;
constexpr std::size_t most_to_judge = 512;
constexpr std::size_t frames_to_judge = 4;

// How far a packet may be out of order; one that lies much further back starts a new count.
constexpr std::size_t reorder_window = 64;
constexpr std::int64_t restart_distance = 1000;

constexpr std::uint8_t padding_bit = 0x20;

ByteVector payload_of(GstBuffer* packet) {
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  if (!gst_rtp_buffer_map(packet, GST_MAP_READ, &rtp)) return {};
  const auto* start = static_cast<const std::uint8_t*>(gst_rtp_buffer_get_payload(&rtp));
  ByteVector payload(start, start + gst_rtp_buffer_get_payload_len(&rtp));
  gst_rtp_buffer_unmap(&rtp);
  return payload;
}

}  // namespace

void Flow::add(const rtp::Header& header, Bytes packet, bool is_cut, GstClockTime arrival) {
  const std::int64_t before = latest_.value_or(header.sequence);
  const std::int64_t number = before + static_cast<std::int16_t>(header.sequence - before);
  latest_ = number;
  if (next_ && number < *next_) {
    if (*next_ - number < restart_distance) return;
    release(0);
    next_.reset();
  }

  BufferPtr buffer(gst_buffer_new_memdup(packet.data(), packet.size()));
  // The padding and its count are in the part that is missing.
  if (is_cut) gst_buffer_memset(buffer.get(), 0, packet[0] & ~padding_bit, 1);
  held_.try_emplace(number, Held{std::move(buffer), header.timestamp, arrival});
  if (is_open()) release(reorder_window);
}

bool Flow::has_seen_enough() const {
  if (held_.size() < fewest_to_judge) return false;
  std::size_t frames = 0;
  std::optional<std::uint32_t> timestamp;
  for (const auto& [number, packet] : held_) {
    frames += std::exchange(timestamp, packet.timestamp) != packet.timestamp ? 1 : 0;
  }
  return frames >= frames_to_judge || held_.size() >= most_to_judge;
}

bool Flow::counts_its_packets() const {
  std::size_t in_step = 0;
  for (const auto& [number, packet] : held_) in_step += held_.count(number + 1);
  return in_step > 0 && in_step * 4 >= held_.size();
}

bool Flow::has_metadata() const {
  FrameReader reader(all_vendors());
  return std::ranges::any_of(held_, [&](const auto& entry) {
    reader.read({Carrier::rtp_extension}, BufferMap(entry.second.buffer.get()).bytes());
    return reader.record() && !reader.damage();
  });
}

std::optional<Encoding> Flow::guess() const {
  std::vector<ByteVector> payloads;
  std::vector<PayloadSample> samples;
  std::optional<std::uint32_t> timestamp;
  for (const auto& [number, packet] : held_) {
    const ByteVector& payload = payloads.emplace_back(payload_of(packet.buffer.get()));
    if (payload.empty()) continue;
    samples.push_back({payload, std::exchange(timestamp, packet.timestamp) != packet.timestamp});
  }
  return guess_encoding(samples);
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

void Flow::finish() {
  if (!is_open()) return;
  release(0);
  gst_pad_push_event(pad_.get(), gst_event_new_eos());
}

void Flow::release(std::size_t keep) {
  while (!held_.empty() && (!next_ || held_.begin()->first == next_ || held_.size() > keep)) {
    auto first = held_.extract(held_.begin());
    Held& packet = first.mapped();
    GST_BUFFER_PTS(packet.buffer.get()) = time_of(packet);
    next_ = first.key() + 1;
    gst_pad_push(pad_.get(), packet.buffer.release());
  }
}

// The sender's clock, which has none of the network's jitter, from the first packet's arrival on.
GstClockTime Flow::time_of(const Held& packet) {
  if (clock_rate_ == 0) return packet.arrival;
  if (!timestamp_) start_ = packet.arrival;
  ticks_ += static_cast<std::int32_t>(packet.timestamp - timestamp_.value_or(packet.timestamp));
  timestamp_ = packet.timestamp;
  const GstClockTime distance =
      gst_util_uint64_scale_int(std::abs(ticks_), GST_SECOND, clock_rate_);
  return ticks_ >= 0 ? start_ + distance : start_ - std::min(start_, distance);
}

}  // namespace cammeta::dump
