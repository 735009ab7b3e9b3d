// SPDX-License-Identifier: LGPL-2.1-or-later
// The part of Router that builds chains for RTP streams.

#include <algorithm>

#include "capture/encoding_guess.h"
#include "config.h"
#include "input/element_choice.h"
#include "support/stream_format.h"
#include "tools/dump/pipeline/router.h"
#include "tools/dump/pipeline/rtp_merger.h"

namespace cammeta::dump {
namespace {

constexpr const char* combiner_factory = "cammetaonvifcombiner";

bool is_onvif_track(const GstCaps* caps) {
  const auto format = stream_format_of(caps);
  return format && capture::is_onvif_encoding(format->encoding);
}

}  // namespace

void Router::expect_onvif_track(bool has_video) {
  if (!HAVE_ONVIF || !has_video) return;
  expected_combiner_ = add_reader(combiner_factory);
  graph_.start(nullptr, {expected_combiner_});
}

Router::VideoOutlet* Router::route_rtp(GstPad* pad, const GstCaps* caps, TrackRole role,
                                       const std::string& description) {
  if (is_onvif_track(caps)) {
    // Only the first of a camera's tracks can go into the combiner that was made for it.
    if (!expected_combiner_ || !link_onvif_track(pad, expected_combiner_)) {
      route_onvif_track(pad, nullptr, description);
    }
    return nullptr;
  }
  if (const RtpContainerElements inside = rtp_container_elements_for(caps); inside.container) {
    GstElement* depayloader = graph_.add(inside.depayloader);
    if (depayloader) route_container(source_pad_of(depayloader), *inside.container);
    graph_.start(pad, {depayloader});
    return nullptr;
  }

  const VideoElements* elements = video_elements_for(caps);
  const bool depayloads = elements && elements->rtp_keeps_records;
  std::vector<GstElement*> chain{add_reader("cammetaparse")};
  if (depayloads) {
    chain.push_back(graph_.add(elements->depayloader));
    add_filter(chain, elements->caps);
    chain.push_back(add_reader("cammetaparse"));
  }
  GstElement* last_reader = chain.back();
  GstElement* sink = chain.emplace_back(add_sink());
  if (std::ranges::count(chain, nullptr) > 0) return nullptr;

  if (elements && on_rtp_video) on_rtp_video(depayloads ? chain[1] : nullptr, last_reader);

  // The records are taken at the sink, so that a combiner can be put in ahead of it.
  InputResults::Track& track = results_.add_track(description, role);
  count(chain.front(), track);
  if (depayloads) {
    count(last_reader, track);
    tap_rtp_and_frames(source_pad_of(chain.front()), pad_of(sink, "sink"), results_, track);
  } else {
    const auto format = stream_format_of(caps);
    keep_one_packet_a_frame(source_pad_of(last_reader), format && format->codec == Codec::audio);
    tap(pad_of(sink, "sink"), track);
  }
  graph_.start(pad, chain);
  if (!elements) return nullptr;

  std::unique_lock lock(mutex_);
  VideoOutlet& outlet = outlets_.emplace_back(VideoOutlet{last_reader, sink, &track});
  const bool is_first = outlets_.size() == 1;
  lock.unlock();
  if (is_first && expected_combiner_) insert_combiner(outlet, expected_combiner_);
  return &outlet;
}

void Router::route_onvif_track(GstPad* pad, VideoOutlet* video, const std::string& description) {
  if (!HAVE_ONVIF) {
    results_.add_track(description, TrackRole::companion);
    results_.explain_no_records(
        "This build cannot read its ONVIF metadata track. Install Expat (Debian: libexpat1-dev) "
        "and build with -Donvif=enabled.");
    graph_.start(pad, {add_sink()});
    return;
  }
  GstElement* combiner = add_reader(combiner_factory);
  if (!combiner) return;
  if (video) {
    graph_.start(nullptr, {combiner});
    insert_combiner(*video, combiner);
  } else {
    g_object_set(combiner, "track-only", TRUE, nullptr);
    read_frames(nullptr, description, {combiner});
  }
  link_onvif_track(pad, combiner);
}

bool Router::link_onvif_track(GstPad* pad, GstElement* combiner) {
  return gst_pad_link_full(pad, pad_of(combiner, "meta_sink"), GST_PAD_LINK_CHECK_NOTHING) ==
         GST_PAD_LINK_OK;
}

// No buffer may be on its way through the outlet.
void Router::insert_combiner(const VideoOutlet& video, GstElement* combiner) {
  GstPad* frames = source_pad_of(video.last_reader);
  gst_pad_unlink(frames, pad_of(video.sink, "sink"));
  gst_pad_link_full(frames, pad_of(combiner, "sink"), GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_link_full(source_pad_of(combiner), pad_of(video.sink, "sink"),
                    GST_PAD_LINK_CHECK_NOTHING);
  count(combiner, *video.track);
}

}  // namespace cammeta::dump
