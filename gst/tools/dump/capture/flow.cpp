// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/capture/flow.h"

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
    return capture::has_onvif_root(rtp::payload_of(entry.second.bytes));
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
    const Bytes payload = rtp::payload_of(packet.bytes);
    if (payload.empty()) continue;
    samples.push_back({payload, std::exchange(timestamp, packet.timestamp) != packet.timestamp});
  }
  return capture::guess_encoding(samples);
}

void Flow::open(RtpInput* input, int clock_rate) {
  is_open_ = true;
  input_ = input;
  if (input) assembler_ = input->make_assembler();
  if (clock_rate > 0) clock_.emplace(clock_rate);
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
  assembler_.finish();
  push_frames();
  if (input_) input_->push_end();
}

void Flow::push_all(bool is_at_end) {
  while (auto packet = order_.take(is_at_end)) push(std::move(*packet));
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

void Flow::push(rtp::Packet packet) {
  if (packet.bytes.empty()) {
    ++passed_over_;
    return;
  }
  // The numbers of other payload types are closed up, so that they do not look like a loss.
  packet.number -= passed_over_;
  assembler_.add(std::move(packet));
  push_frames();
}

void Flow::push_frames() {
  while (auto frame = assembler_.take()) {
    if (follower_) follower_->push_until(frame->packets.back().arrival_ns);
    const GstClockTime time = time_of(*frame);
    latest_time_ = std::max(latest_time_, time);
    if (input_) input_->push(std::move(*frame), time);
  }
}

// Stream time starts at the first packet's arrival and then follows the sender's clock, which has
// none of the network's jitter.
GstClockTime Flow::time_of(const rtp::Frame& frame) {
  if (!clock_) return frame.arrival_ns;
  const std::int64_t stated = clock_->advance_to(frame.timestamp);
  if (!offset_ || std::ranges::any_of(frame.packets, &rtp::Packet::restarts)) {
    offset_ =
        static_cast<GstClockTimeDiff>(std::max<GstClockTime>(frame.arrival_ns, latest_time_)) -
        stated;
  }
  return static_cast<GstClockTime>(std::max<GstClockTimeDiff>(stated + *offset_, 0));
}

}  // namespace cammeta::dump
