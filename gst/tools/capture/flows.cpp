#include "tools/capture/flows.h"

#include "tools/stop.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t most_flows = 4096;
constexpr const char* too_many_flows =
    "It holds more than 4096 RTP flows. Pick some out with tcpdump or tshark.";
constexpr std::size_t most_candidates = 4096;
constexpr std::size_t most_connections = 16384;

// DNS, NTP and DHCP live below.
constexpr std::uint16_t lowest_rtp_port = 1024;

// RFC 5761: these would clash with RTCP's packet types.
bool is_rtcp(std::uint8_t payload_type) { return payload_type >= 64 && payload_type < 96; }

CapsPtr rtp_caps(const Encoding& encoding, std::uint8_t payload_type) {
  return CapsPtr(gst_caps_new_simple(
      "application/x-rtp", "media", G_TYPE_STRING, encoding.media.c_str(), "encoding-name",
      G_TYPE_STRING, encoding.name.c_str(), "payload", G_TYPE_INT, int{payload_type}, "clock-rate",
      G_TYPE_INT, encoding.clock_rate > 0 ? encoding.clock_rate : video_clock_rate, nullptr));
}

}  // namespace

void Flows::add(const Packet& packet, GstClockTime arrival) {
  now_ = arrival;
  const std::string_view text = as_text(packet.payload);
  if (packet.path.is_tcp) {
    add_tcp(packet);
  } else if (rtp::read_header(packet.payload)) {
    if (packet.path.to_port >= lowest_rtp_port) add_rtp(packet.path, packet.payload, packet.is_cut);
  } else if (text.find("application/sdp") != std::string_view::npos) {
    announcements_.read(packet.path.from, text);
  }
}

void Flows::finish() {
  for (auto& [path, connection] : connections_) connection.finish(handlers_for(path));
  settle_candidates();
  for (auto& [key, flow] : flows_) flow.finish();
  if (stop_requested()) return;
  if (open_count_ == 0) journal_.fail("The capture holds no RTP.");
  explain_unknown_codecs();
}

void Flows::add_tcp(const Packet& segment) {
  if (connections_.size() >= most_connections && !connections_.contains(segment.path)) {
    std::erase_if(connections_, [](const auto& entry) { return !entry.second.is_rtsp(); });
    if (connections_.size() > most_connections / 2) return journal_.fail(too_many_flows);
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
  if (!flow.is_open() && flow.has_seen_enough() && !open(key, flow)) flows_.erase(key);
}

// False if it is not RTP after all.
bool Flows::open(const Key& key, Flow& flow) {
  if (!flow.counts_its_packets() && !flow.has_metadata()) return false;
  if (open_count_ == most_flows) {
    journal_.fail(too_many_flows);
    return false;
  }

  auto known = static_encoding(key.payload_type);
  if (!known) known = announcements_.find(key.path, key.payload_type);
  if (!known) known = flow.guess();
  const std::string& given = journal_.options().encoding;
  if (!known && !given.empty()) known = Encoding{"video", given, video_clock_rate};

  const std::string type = "payload type " + std::to_string(key.payload_type);
  const std::string description =
      "RTP " + (known ? known->name : type) + ", " + key.path.describe();
  if (!known) of_unknown_codec_.push_back(description);
  const Encoding encoding = known.value_or(Encoding{"video", "X-UNKNOWN"});
  const CapsPtr caps = rtp_caps(encoding, key.payload_type);
  // Nothing ties a flow of audio to one of video, so each stands for itself.
  router_.route_rtp(flow.open(caps.get(), encoding.clock_rate), caps.get(), TrackRole::main,
                    description);
  ++open_count_;
  return true;
}

// Judges the flows that are still held by what little they have.
void Flows::settle_candidates() {
  for (auto entry = flows_.begin(); entry != flows_.end();) {
    auto& [key, flow] = *entry;
    entry = flow.is_open() || open(key, flow) ? std::next(entry) : flows_.erase(entry);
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
  if (journal_.has_records() || of_unknown_codec_.size() < open_count_) {
    journal_.say(text);
  } else {
    journal_.fail(text);
  }
}

}  // namespace cammeta::dump
