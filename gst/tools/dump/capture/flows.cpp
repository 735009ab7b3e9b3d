// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/capture/flows.h"

#include <algorithm>
#include <cstdlib>

#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

using capture::Encoding;
using capture::Packet;
using capture::Path;
using capture::RtspConnection;
using capture::video_clock_rate;

constexpr std::size_t most_flows = 4096;
constexpr const char* too_many_flows =
    "It holds more than 4096 RTP flows. Pick some out with tcpdump or tshark.";
constexpr std::size_t most_candidates = 4096;
constexpr std::size_t most_connections = 16384;

constexpr const char* snapshot_cause =
    "The capture kept only the start of long packets. Capture with tcpdump -s 0.";

constexpr GstClockTime longest_wait_for_video = 5 * GST_SECOND;

// DNS, NTP and DHCP use lower ports, and their packets can start like RTP.
constexpr std::uint16_t lowest_rtp_port = 1024;

// RFC 5761, section 4, keeps RTP from using these payload types, which RTCP's packets seem to have.
bool is_rtcp(std::uint8_t payload_type) { return payload_type >= 64 && payload_type < 96; }

CapsPtr rtp_caps(const Encoding& encoding, std::uint8_t payload_type) {
  return CapsPtr(gst_caps_new_simple(
      "application/x-rtp", "media", G_TYPE_STRING, encoding.media.c_str(), "encoding-name",
      G_TYPE_STRING, encoding.name.c_str(), "payload", G_TYPE_INT, int{payload_type}, "clock-rate",
      G_TYPE_INT, encoding.clock_rate > 0 ? encoding.clock_rate : video_clock_rate, nullptr));
}

// The streams of one RTSP session share a connection, or go between the same hosts to ports that
// lie close together. Returns nothing for paths that cannot be of one session.
std::optional<int> distance_between(const Path& one, const Path& other) {
  if (one.is_tcp || other.is_tcp) return one == other ? std::optional(0) : std::nullopt;
  if (one.from != other.from || one.to != other.to) return std::nullopt;
  return std::abs(one.to_port - other.to_port);
}

}  // namespace

void Flows::add(const Packet& packet, GstClockTime arrival, bool is_snapped) {
  now_ = arrival;
  has_snapped_packets_ |= is_snapped;
  const std::string_view text = as_text(packet.payload);
  if (packet.path.is_tcp) {
    add_tcp(packet);
    const auto connection = connections_.find(packet.path);
    has_cut_rtp_ |= is_snapped && connection != connections_.end() && connection->second.is_rtsp();
  } else if (rtp::read_header(packet.payload)) {
    if (packet.path.to_port >= lowest_rtp_port) add_rtp(packet.path, packet.payload, packet.is_cut);
    has_cut_rtp_ |= is_snapped && packet.is_cut && open_count_ > 0;
  } else if (text.find("application/sdp") != std::string_view::npos) {
    announcements_.read(packet.path.from, text);
  }
}

void Flows::finish() {
  for (auto& [path, connection] : connections_) connection.finish(handlers_for(path));
  settle_candidates();
  place_tracks(true);
  for (auto& [key, flow] : flows_) flow.finish();
  if (stop_requested()) return;
  if (open_count_ == 0) {
    const std::string cause = "The capture holds no RTP.";
    results_.fail_as_not_video(has_snapped_packets_ ? cause + ' ' + snapshot_cause : cause);
  }
  report_losses();
  explain_unknown_codecs();
}

void Flows::add_tcp(const Packet& segment) {
  if (connections_.size() >= most_connections && !connections_.contains(segment.path)) {
    std::erase_if(connections_, [](const auto& entry) { return !entry.second.is_rtsp(); });
    if (connections_.size() > most_connections / 2) return results_.fail(too_many_flows);
  }
  const auto handlers = handlers_for(segment.path);
  RtspConnection& connection = connections_[segment.path];
  if (!segment.opens) connection.add(segment, handlers);
  if (segment.opens || segment.closes) {
    connection.finish(handlers);
    connections_.erase(segment.path);
  }
}

RtspConnection::Handlers Flows::handlers_for(const Path& path) {
  return {[this, &path](std::string_view body) { announcements_.read(path.from, body); },
          [this, &path](Bytes packet) { add_rtp(path, packet, false); }};
}

void Flows::add_rtp(const Path& path, Bytes packet, bool is_cut) {
  const auto header = rtp::read_header(packet);
  if (!header) return;
  const Key key{path, header->ssrc, static_cast<std::uint8_t>(packet[1] & 0x7F)};
  if (is_rtcp(key.payload_type)) return;

  if (flows_.size() >= open_count_ + most_candidates) settle_candidates();
  Flow& flow = flows_[key];
  flow.add(*header, packet, is_cut, now_);
  tell_other_payload_types(key, *header);
  if (!flow.is_open() && !waiting_tracks_.contains(key)) {
    // An ONVIF metadata track may send one packet in an hour, which must not wait for the next.
    const bool can_judge = flow.has_seen_enough() || is_onvif_track(key, flow);
    if (can_judge && !open(key, flow)) {
      flows_.erase(key);
      return;
    }
  }
  place_tracks(false);
  if (flow.is_open()) flow.push_due();
}

bool Flows::is_onvif_track(const Key& key, const Flow& flow) const {
  const auto announced = announcements_.find(key.path, key.payload_type);
  if (announced) return capture::is_onvif_encoding(announced->name);
  return flow.order().held().size() == 1 && flow.has_onvif_document();
}

// All the payload types of one source share its sequence numbers.
void Flows::tell_other_payload_types(const Key& key, const rtp::Header& header) {
  const auto end = flows_.upper_bound({key.path, key.ssrc, UINT8_MAX});
  for (auto other = flows_.lower_bound({key.path, key.ssrc, 0}); other != end; ++other) {
    if (other->first != key) other->second.pass_over(header, now_);
  }
}

// What the capture states comes first. --codec replaces a guess at video, and is the last resort.
std::optional<Encoding> Flows::find_encoding(const Key& key, const Flow& flow) const {
  if (auto fixed = static_encoding(key.payload_type)) return fixed;
  if (auto announced = announcements_.find(key.path, key.payload_type)) return announced;
  auto guessed = flow.guess_encoding();
  const std::string& given = results_.options().encoding;
  if (given.empty() || (guessed && guessed->media != "video")) return guessed;
  return Encoding{"video", given, video_clock_rate};
}

// Returns false if the flow is not RTP after all.
bool Flows::open(const Key& key, Flow& flow) {
  if (!flow.is_rtp() && !is_onvif_track(key, flow)) return false;
  if (open_count_ == most_flows) {
    results_.fail(too_many_flows);
    return false;
  }

  const std::optional<Encoding> known = find_encoding(key, flow);
  ++open_count_;
  if (known && capture::is_onvif_encoding(known->name)) {
    waiting_tracks_.emplace(key, WaitingTrack{*known, now_});
    return true;
  }

  const std::string type = "payload type " + std::to_string(key.payload_type);
  const std::string description =
      "RTP " + (known ? known->name : type) + ", " + key.path.describe();
  if (!known) of_unknown_codec_.push_back(description);
  const Encoding encoding = known.value_or(Encoding{"video", "X-UNKNOWN"});
  const CapsPtr caps = rtp_caps(encoding, key.payload_type);
  RtpInput* input = receiver_.receive_rtp(caps.get(), description, false);
  flow.open(input, encoding.clock_rate);
  if (input && video_elements_for(caps.get())) videos_.push_back({key, input});
  return true;
}

// Opens each waiting track with its camera's video, or alone once that is not to be expected.
void Flows::place_tracks(bool is_at_end) {
  std::erase_if(waiting_tracks_, [&](const auto& entry) {
    const Key& key = entry.first;
    const WaitingTrack& track = entry.second;
    const VideoFlow* video = find_video_for(key);
    if (!video && !is_at_end && now_ < track.since + longest_wait_for_video) return false;

    Flow& flow = flows_[key];
    open_onvif_track(key, track.encoding, video ? video->input : nullptr);
    if (video) {
      flow.follow(flows_[video->key]);
      videos_.erase(videos_.begin() + (video - videos_.data()));
    }
    flow.push_due();
    return true;
  });
}

void Flows::open_onvif_track(const Key& key, const Encoding& encoding, RtpInput* video) {
  const std::string description = "RTP " + encoding.name + ", " + key.path.describe();
  GstElement* combiner = receiver_.add_combiner();
  if (!combiner) {
    results_.add_track(description, TrackRole::companion);
    results_.explain_no_records(
        "This build cannot read its ONVIF metadata track. Install Expat (Debian: libexpat1-dev) "
        "and build with -Donvif=enabled.");
    return flows_[key].open(nullptr, 0);
  }
  video ? receiver_.combine_with(combiner, *video)
        : receiver_.receive_without_video(combiner, description);
  // The track's RTP timestamps mean nothing, so its packets are timed by their arrival.
  flows_[key].open(
      receiver_.receive_onvif_track(combiner, rtp_caps(encoding, key.payload_type).get(), false),
      0);
}

const Flows::VideoFlow* Flows::find_video_for(const Key& track) const {
  const VideoFlow* nearest = nullptr;
  std::optional<int> least;
  for (const VideoFlow& video : videos_) {
    const auto distance = distance_between(video.key.path, track.path);
    if (!distance || (least && least <= distance)) continue;
    least = distance;
    nearest = &video;
  }
  return nearest;
}

// Opens or drops each candidate, however few packets it has.
void Flows::settle_candidates() {
  for (auto entry = flows_.begin(); entry != flows_.end();) {
    auto& [key, flow] = *entry;
    entry = flow.is_open() || waiting_tracks_.contains(key) || open(key, flow)
                ? std::next(entry)
                : flows_.erase(entry);
  }
}

void Flows::report_losses() {
  if (has_cut_rtp_) results_.note_partial(snapshot_cause);
  std::uint64_t missing = 0;
  std::vector<const Path*> lossy;
  for (const auto& [key, flow] : flows_) {
    if (flow.is_outlasted()) {
      results_.note_partial("The ONVIF metadata track goes on after the video of " +
                            key.path.describe() +
                            " has ended. To read all of it, pick it out with tcpdump or tshark.");
    }
    missing += flow.order().missing();
    if (flow.order().missing() > 0) lossy.push_back(&key.path);
  }
  if (!lossy.empty()) {
    const std::size_t others = lossy.size() - 1;
    results_.note_partial(std::to_string(missing) +
                          (missing == 1 ? " RTP packet is" : " RTP packets are") +
                          " missing from the capture, in " + lossy.front()->describe() +
                          (others > 0 ? " and " + std::to_string(others) + " more." : "."));
  }
  const auto leapt = std::ranges::find_if(
      flows_, [](const auto& entry) { return entry.second.order().has_leapt(); });
  if (leapt != flows_.end()) {
    results_.say("The sequence numbers of " + leapt->first.path.describe() +
                 " leap ahead: the sender started again, or thousands of packets are missing.");
  }
}

void Flows::explain_unknown_codecs() {
  if (of_unknown_codec_.empty()) return;
  const std::size_t others = of_unknown_codec_.size() - 1;
  const std::string text =
      "Cannot tell the codec of " + of_unknown_codec_.front() +
      (others > 0 ? " and " + std::to_string(others) + " more" : "") +
      ", so only its header extensions were read. If it is video, name the codec with --codec "
      "h264, h265, mpeg4 or jpeg.";
  if (results_.has_records() || of_unknown_codec_.size() < open_count_) {
    results_.say(text);
  } else {
    results_.fail(text);
  }
}

}  // namespace cammeta::dump
