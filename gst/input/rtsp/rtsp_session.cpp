// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/rtsp_session.h"

#include <algorithm>
#include <utility>

#include "carriers/rtp.h"
#include "input/rtsp/codec_check.h"

namespace cammeta {
namespace {

// After this long with no packet, a marked frame has no more slices, and a goodbye is final. A
// camera that changes its SSRC may say goodbye for the old one.
constexpr GstClockTime longest_pause_in_stream = 500 * GST_MSECOND;
// A recording may end this much before the length that its camera states.
constexpr GstClockTime length_tolerance = GST_SECOND;

std::string describe_rtp_track(const GstCaps* caps) {
  return "RTP " + stream_format_of(caps)->encoding;
}

}  // namespace

RtspSession::RtspSession(const AttemptParts& parts, const Notices& notices,
                         GstClockTime reorder_wait)
    : parts_(parts), notices_(notices), reorder_wait_(reorder_wait) {}

void RtspSession::on_track_set_up(guint track) {
  const std::scoped_lock lock(mutex_);
  set_up_.push_back(track);
}

bool RtspSession::is_set_up(guint track) const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::count(set_up_, track) > 0;
}

bool RtspSession::has_any_track_set_up() const {
  const std::scoped_lock lock(mutex_);
  return !set_up_.empty();
}

void RtspSession::play(TrackChoice choice, bool is_over_tcp, bool has_other_events) {
  const std::scoped_lock lock(mutex_);
  const auto wait = is_over_tcp ? std::nullopt : std::optional<std::uint64_t>(reorder_wait_);
  const bool has_video = choice.find(Kind::video) != nullptr;
  const bool has_audio = choice.find(Kind::audio) != nullptr;
  const bool has_metadata = choice.find(Kind::onvif_metadata) != nullptr;
  const Kind main_kind = has_video      ? Kind::video
                         : has_metadata ? Kind::onvif_metadata
                                        : Kind::audio;
  Receiver& receiver = parts_.receiver;
  GstElement* combiner = has_metadata || has_other_events ? receiver.add_combiner() : nullptr;

  for (OfferedTrack& offer : choice.tracks) {
    const guint index = offer.index;
    Channel& channel =
        channels_.emplace(index, Channel{std::move(offer), rtp::Track(wait)}).first->second;
    if (channel.offer.kind == main_kind) main_ = &channel;
    if (channel.offer.kind != Kind::onvif_metadata || !combiner) continue;
    channel.caps = channel.offer.formats.begin()->second.get();
    if (!has_video) {
      receiver.receive_without_video(combiner, describe_rtp_track(channel.caps));
      parts_.attempt.expect_silence();
    }
    channel.input = receiver.receive_onvif_track(combiner, channel.caps, true);
  }
  if (combiner) Receiver::start_combiner(combiner);
  combiner_ = combiner;
  parts_.consumer.on_all_tracks(has_audio);
}

RtspSession::Channel* RtspSession::find(guint track) {
  const auto found = channels_.find(track);
  return found == channels_.end() || has_ended_ ? nullptr : &found->second;
}

// Returns whether packets of that type belong to the track.
bool RtspSession::adopt_payload_type(Channel& channel, unsigned type) const {
  // Cameras describe this track carelessly, and its reader knows its own documents.
  if (channel.offer.kind == Kind::onvif_metadata) return channel.input != nullptr;
  if (channel.caps) return type == channel.payload_type;
  const auto format = channel.offer.formats.find(type);
  if (format == channel.offer.formats.end()) return false;
  channel.caps = format->second.get();
  channel.payload_type = type;
  return true;
}

void RtspSession::on_rtp(guint track, Bytes packet) {
  has_packets_.store(true, std::memory_order_relaxed);
  const auto header = rtp::read_header(packet);
  const GstClockTime now = parts_.attempt.clock().now();
  const std::scoped_lock lock(mutex_);
  Channel* channel = find(track);
  if (!channel || !header) return;
  if (channel == main_) parts_.attempt.note_packet();
  if (!adopt_payload_type(*channel, rtp::payload_type_of(packet))) {
    return channel->packets.pass_over(*header);
  }
  if (channel == main_) {
    last_arrival_ = now;
    may_have_ended_ = false;
  }
  channel->packets.add(*header, packet, now);
  drain(*channel, now);
}

void RtspSession::on_rtcp(guint track, Bytes packet) {
  has_packets_.store(true, std::memory_order_relaxed);
  const rtp::RtcpContent content = rtp::read_rtcp(packet);
  const std::scoped_lock lock(mutex_);
  Channel* channel = find(track);
  if (!channel || channel != main_) return;
  may_have_ended_ |= content.says_goodbye;
  if (!content.report) return;
  CAMMETA_LOG(notices_, "a sender report ties RTP time %u to %" G_GINT64_FORMAT " ns UTC",
              content.report->timestamp, content.report->unix_ns);
  if (channel->clock) {
    channel->clock->note_report(*content.report);
  } else {
    channel->early_report = content.report;
  }
}

void RtspSession::on_track_length(guint track, GstClockTime length) {
  const std::scoped_lock lock(mutex_);
  if (find(track) == main_) length_ = length;
}

void RtspSession::on_connection_closed() {
  const std::scoped_lock lock(mutex_);
  end_streams();
}

void RtspSession::tick() {
  // If the lock is taken, packets are arriving and do this work themselves.
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || has_ended_) return;
  const GstClockTime now = parts_.attempt.clock().now();
  for (auto& [index, channel] : channels_) {
    drain(channel, now);
    channel.assembler.end_frame_marked_before(now - std::min(now, longest_pause_in_stream));
    push_frames(channel);
  }
  if (may_have_ended_ && now > last_arrival_ + longest_pause_in_stream) end_streams();
}

void RtspSession::drain(Channel& channel, GstClockTime now) {
  while (auto packet = channel.packets.take(now)) add_to_frame(channel, std::move(*packet));
  push_frames(channel);
}

void RtspSession::add_to_frame(Channel& channel, rtp::Packet packet) {
  if (!channel.input && channel.offer.kind == Kind::audio && !channel.clock) {
    open(channel, channel.caps);
  }
  if (channel.input) return channel.assembler.add(std::move(packet));
  // An element is missing, which has been reported.
  if (channel.clock) return;

  channel.unchecked.push_back(std::move(packet));
  const CodecVerdict verdict = check_codec(channel.caps, channel.unchecked);
  if (verdict.kind == CodecVerdict::Kind::undecided) return;
  const std::string claim =
      "The camera describes its video as " + stream_format_of(channel.caps)->encoding;
  if (verdict.kind == CodecVerdict::Kind::other) {
    notices_.inform(claim + ", but sends " + stream_format_of(verdict.caps.get())->encoding +
                    ", and is read as that.");
  } else if (verdict.kind == CodecVerdict::Kind::unknown) {
    notices_.warn(
        GST_STREAM_ERROR_WRONG_TYPE,
        claim + ", but its packets are of no known codec. Check that the stream is not encrypted.");
  }
  open(channel, verdict.caps ? verdict.caps.get() : channel.caps);
  for (rtp::Packet& waiting : std::exchange(channel.unchecked, {})) {
    if (channel.input) channel.assembler.add(std::move(waiting));
  }
}

void RtspSession::open(Channel& channel, const GstCaps* caps) {
  CAMMETA_DEBUG(notices_, "track %u begins: %" GST_PTR_FORMAT, channel.offer.index, caps);
  gint rate = 0;
  gst_structure_get_int(gst_caps_get_structure(caps, 0), "clock-rate", &rate);
  channel.clock.emplace(rate, static_cast<std::int64_t>(parts_.attempt.earliest()));
  if (channel.early_report) channel.clock->note_report(*channel.early_report);
  channel.input = parts_.receiver.receive_rtp(caps, describe_rtp_track(caps), true);
  if (!channel.input) return;
  channel.assembler = channel.input->make_assembler();
  if (combiner_ && channel.offer.kind == Kind::video) {
    parts_.receiver.combine_with(combiner_, *channel.input);
  }
}

// Whatever becomes of the sound and the metadata, the video goes on.
void RtspSession::push_frames(Channel& channel) {
  while (auto frame = channel.assembler.take()) {
    const GstClockTime arrival = frame->arrival_ns;
    if (channel.offer.kind == Kind::video && channel.input->has_frames()) {
      push_video(channel, std::move(*frame));
    } else if (channel.offer.kind != Kind::audio || main_->offer.kind != Kind::video) {
      channel.input->push(std::move(*frame), arrival);
    } else if (const auto place =
                   main_->clock ? channel.clock->time_sound(*frame, *main_->clock) : std::nullopt) {
      channel.input->push(std::move(*frame), static_cast<GstClockTime>(*place));
    }
  }
}

void RtspSession::push_video(Channel& channel, rtp::Frame frame) {
  const rtp::FrameTimes times = channel.clock->time_video(frame);
  const auto place = static_cast<GstClockTime>(times.place_ns);
  CAMMETA_LOG(notices_,
              "RTP time %u arrived at %" GST_TIME_FORMAT " and is placed at %" GST_TIME_FORMAT,
              frame.timestamp, GST_TIME_ARGS(frame.arrival_ns), GST_TIME_ARGS(place));
  if (!first_place_) first_place_ = place;
  may_have_ended_ |= length_ && place + length_tolerance >= *first_place_ + *length_;

  const auto unix_us = times.unix_ns ? std::optional((*times.unix_ns + 500) / 1000) : std::nullopt;
  const GstFlowReturn flow = channel.input->push(std::move(frame), place, unix_us);
  if (flow < GST_FLOW_EOS) {
    parts_.attempt.fail(std::string("The camera's stream cannot be read (") +
                        gst_flow_get_name(flow) + ").");
  }
}

// The EOS drains the parsers. The video's goes last, because the combiner holds it for the track's.
void RtspSession::end_streams() {
  if (has_ended_) return;
  for (auto& [index, channel] : channels_) {
    drain(channel, G_MAXINT64);
    channel.assembler.finish();
    push_frames(channel);
    if (channel.input && &channel != main_) channel.input->push_end();
  }
  has_ended_ = true;
  if (main_ && main_->input) main_->input->push_end();
  parts_.attempt.end_of_stream();
}

}  // namespace cammeta
