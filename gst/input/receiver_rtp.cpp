// SPDX-License-Identifier: LGPL-2.1-or-later
// The part of Receiver that builds the chains for RTP.

#include <algorithm>

#include "config.h"
#include "input/audio_choice.h"
#include "input/receiver.h"
#include "support/pad_probe.h"
#include "support/pads.h"

namespace cammeta {

Receiver::RtpTrack& Receiver::add_rtp_track(const GstCaps* caps, bool is_live) {
  const std::scoped_lock lock(mutex_);
  return rtp_tracks_.emplace_back(caps, is_live);
}

// Vivotek and ONVIF write into the RTP header, so a reader goes ahead of the depayloader. Axis and
// Sony write into the video, so another goes behind it.
Receiver::Chain Receiver::rtp_chain_for(const GstCaps* caps) {
  const bool is_sound = stream_format_of(caps)->codec == Codec::audio;
  Chain chain{add_reader("cammetaparse", is_sound)};
  const VideoElements* elements = video_elements_for(caps);
  if (elements && (delivers_frames() || elements->rtp_keeps_records)) {
    chain.push_back(add(elements->depayloader));
    if (elements->caps) chain.push_back(add_filter(elements->caps));
    if (elements->parser && delivers_frames()) chain.push_back(add_parser(*elements));
    chain.push_back(add_reader("cammetaparse"));
  } else if (is_sound && delivers_frames()) {
    const ObjectPtr<GstElementFactory> depayloader = audio_depayloader_for(caps);
    chain.push_back(depayloader ? add(gst_element_factory_create(depayloader.get(), nullptr))
                                : nullptr);
    if (depayloader) add_audio_parser(chain, audio_caps_of(depayloader.get()).get());
  }
  return chain;
}

RtpInput* Receiver::receive_rtp(const GstCaps* caps, const std::string& description, bool is_live) {
  RtpTrack& rtp = add_rtp_track(caps, is_live);
  if (const RtpContainerElements inside = rtp_container_elements_for(caps); inside.container) {
    route_container(rtp.input.pad(), *inside.container, {add(inside.depayloader)});
    return &rtp.input;
  }

  const Chain chain = rtp_chain_for(caps);
  if (std::ranges::count(chain, nullptr) > 0) return nullptr;
  rtp.output = source_pad_of(chain.back());
  const Kind kind = stream_format_of(caps)->codec == Codec::audio ? Kind::audio : Kind::video;
  if (!delivers_frames()) {
    rtp.input.pass_every_record(source_pad_of(chain.front()), rtp.output);
  } else if (kind == Kind::video) {
    // This is ahead of the combiner, so that no alarm goes on a picture that is then dropped.
    add_probe(rtp.output, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo* info) {
      GstBuffer* frame = GST_PAD_PROBE_INFO_BUFFER(info);
      if (!GST_BUFFER_FLAG_IS_SET(frame, GST_BUFFER_FLAG_DELTA_UNIT)) return GST_PAD_PROBE_REMOVE;
      consumer_.pass_over(frame);
      return GST_PAD_PROBE_DROP;
    });
    if (stream_format_of(caps)->codec == Codec::h264) {
      GstElement* parser = chain[chain.size() - 2];
      rtp.input.bypass_parser(source_pad_of(parser), pad_of(chain.back(), "sink"));
    }
  }
  if (kind == Kind::video) rtp.input.add_sender_time_on(rtp.output);
  rtp.track = deliver(rtp.input.pad(), chain, {kind, description, FrameTiming::placed});
  return &rtp.input;
}

GstElement* Receiver::add_combiner() {
  GstElement* combiner = HAVE_ONVIF ? add_reader("cammetaonvifcombiner") : nullptr;
  if (combiner) g_object_set(combiner, "metadata-latency", options_.metadata_latency, nullptr);
  return combiner;
}

void Receiver::combine_with(GstElement* combiner, RtpInput& video) {
  std::unique_lock lock(mutex_);
  RtpTrack& rtp =
      *std::ranges::find(rtp_tracks_, &video, [](RtpTrack& each) { return &each.input; });
  // The video of a container has no track of its own here.
  if (!rtp.track) return;
  rtp.track->readers.push_back(combiner);
  lock.unlock();
  const ObjectPtr<GstPad> sink(gst_pad_get_peer(rtp.output));
  if (sink) gst_pad_unlink(rtp.output, sink.get());
  start(rtp.output, {combiner}, sink.get());
}

void Receiver::receive_without_video(GstElement* combiner, const std::string& description) {
  g_object_set(combiner, "track-only", TRUE, nullptr);
  deliver(nullptr, {combiner}, {Kind::metadata, description, FrameTiming::placed});
}

RtpInput* Receiver::receive_onvif_track(GstElement* combiner, const GstCaps* caps, bool is_live) {
  RtpInput& input = add_rtp_track(caps, is_live).input;
  start_combiner(combiner);
  gst_pad_link_full(input.pad(), pad_of(combiner, "meta_sink"), GST_PAD_LINK_CHECK_NOTHING);
  // Its stream-start resets the combiner, so it must not wait for a packet and follow other events.
  input.push_sticky_events();
  return &input;
}

}  // namespace cammeta
