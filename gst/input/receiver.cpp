// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/receiver.h"

#include <gst/sdp/sdp.h>

#include <algorithm>
#include <utility>

#include "config.h"
#include "input/audio_choice.h"
#include "input/content/content_finder.h"
#include "input/content/jpeg_cutter.h"
#include "input/content/unlabelled_track.h"
#include "input/rtsp/rtsp_tracks.h"
#include "support/pad_probe.h"
#include "support/pads.h"

namespace cammeta {
namespace {

bool is_h26x(const VideoElements& elements) {
  return elements.codec == Codec::h264 || elements.codec == Codec::h265;
}

// Hands on what leaves `pad`, and reports success whatever becomes of it. rtspsrc stops all its
// tracks when one of them fails.
void ignore_failures_behind(GstPad* pad) {
  const auto forward = [](GstPad* from, GstPadProbeInfo* info, gpointer /*data*/) {
    const ObjectPtr<GstPad> peer(gst_pad_get_peer(from));
    if (!peer) return GST_PAD_PROBE_DROP;
    if (GST_IS_EVENT(info->data)) {
      gst_pad_send_event(peer.get(), GST_EVENT(info->data));
    } else if (GST_IS_BUFFER(info->data)) {
      gst_pad_chain(peer.get(), GST_BUFFER(info->data));
    } else {
      gst_pad_chain_list(peer.get(), GST_BUFFER_LIST(info->data));
    }
    return GST_PAD_PROBE_HANDLED;
  };
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, forward, nullptr, nullptr);
}

}  // namespace

void DamageTally::add_reader(GstElement* reader) {
  const std::scoped_lock lock(mutex_);
  readers_.emplace_back(GST_ELEMENT(gst_object_ref(reader)));
}

void DamageTally::retire_readers() {
  const std::scoped_lock lock(mutex_);
  retired_ = total_with_lock();
  readers_.clear();
}

void DamageTally::reset() {
  const std::scoped_lock lock(mutex_);
  retired_ = 0;
}

guint64 DamageTally::total() const {
  const std::scoped_lock lock(mutex_);
  return total_with_lock();
}

guint64 DamageTally::total_with_lock() const {
  guint64 sum = retired_;
  for (const ObjectPtr<GstElement>& reader : readers_) {
    GstStructure* stats = nullptr;
    g_object_get(reader.get(), "stats", &stats, nullptr);
    guint64 damaged = 0;
    gst_structure_get_uint64(StructurePtr(stats).get(), "damaged", &damaged);
    sum += damaged;
  }
  return sum;
}

Receiver::Receiver(const ReceiverContext& context, Consumer& consumer)
    : context_(context), consumer_(consumer), bin_(gst_bin_new("receiver")) {
  gst_bin_add(context_.parent, bin_);
}

Receiver::~Receiver() {
  stop();
  context_.damage.retire_readers();
  gst_bin_remove(context_.parent, bin_);
}

void Receiver::stop() {
  // A streaming thread can start an element during the first change, which the second then stops.
  gst_element_set_state(bin_, GST_STATE_NULL);
  gst_element_set_state(bin_, GST_STATE_NULL);
}

void Receiver::receive_rtsp(GstElement* rtspsrc) {
  rtcp_clock_.read_reports_of(rtspsrc);
  // The session is described again when rtspsrc falls back from UDP to TCP.
  const auto on_sdp = +[](GstElement* /*source*/, GstSDPMessage* sdp, Receiver* self) {
    self->has_selected_video_ = self->has_selected_audio_ = false;
    self->tracks_left_ = gst_sdp_message_medias_len(sdp);
  };
  const auto on_offer = +[](GstElement* /*source*/, guint /*index*/, GstCaps* caps,
                            Receiver* self) -> gboolean { return self->select_track(caps); };
  g_signal_connect(rtspsrc, "on-sdp", G_CALLBACK(on_sdp), this);
  g_signal_connect(rtspsrc, "select-stream", G_CALLBACK(on_offer), this);
  on_pad_added(rtspsrc, [this](GstPad* pad) { route_rtp(pad); });
  add(rtspsrc);
}

// Only the tracks that will be used are asked for.
bool Receiver::select_track(const GstCaps* offered) {
  const CapsPtr caps = as_rtp_caps(offered);
  bool selects = false;
  switch (kind_of_track(caps.get())) {
    case RtspTrack::video:
      selects = !std::exchange(has_selected_video_, true);
      break;
    case RtspTrack::audio:
      selects = !has_selected_audio_ && audio_depayloader_for(caps.get());
      has_selected_audio_ |= selects;
      break;
    case RtspTrack::onvif_metadata:
      if (HAVE_ONVIF && !combiner_) combiner_ = add_reader("cammetaonvifcombiner");
      if (combiner_)
        g_object_set(combiner_, "metadata-latency", context_.metadata_latency, nullptr);
      selects = combiner_ != nullptr;
      break;
    case RtspTrack::other_video: {
      const std::scoped_lock lock(mutex_);
      other_video_ = stream_format_of(caps.get())->encoding;
      break;
    }
    case RtspTrack::unknown:
      break;
  }
  CAMMETA_DEBUG(context_.notices, "%s the track %" GST_PTR_FORMAT, selects ? "taking" : "leaving",
                caps.get());
  if (--tracks_left_ == 0) {
    finish_tracks(has_selected_video_, has_selected_audio_);
  }
  return selects;
}

void Receiver::finish_tracks(bool has_video, bool has_audio) {
  if (has_video) return consumer_.on_all_tracks(has_audio);
  std::unique_lock lock(mutex_);
  const std::string codec = other_video_;
  lock.unlock();
  consumer_.on_failure(codec.empty() ? "The stream has no video."
                                     : "The video is " + codec +
                                           ". Only H.264, H.265, MPEG-4, H.263 and JPEG are read.");
}

void Receiver::route_rtp(GstPad* pad) {
  const CapsPtr caps = caps_on(pad);
  const RtspTrack kind = kind_of_track(caps.get());
  if (kind == RtspTrack::video) return route_rtp_video(pad, caps.get());
  if (kind == RtspTrack::audio) route_rtp_audio(pad, caps.get());
  if (kind == RtspTrack::onvif_metadata && combiner_) {
    gst_element_sync_state_with_parent(combiner_);
    const ObjectPtr<GstPad> sink(gst_element_get_static_pad(combiner_, "meta_sink"));
    start(pad, {}, sink.get());
  }
  ignore_failures_behind(pad);
}

void Receiver::route_rtp_video(GstPad* pad, const GstCaps* caps) {
  if (has_rtp_video_.exchange(true)) {
    return consumer_.on_failure("The camera started its stream again with a new SSRC.");
  }
  add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, [this](GstPad*, GstPadProbeInfo*) {
    return consumer_.on_video_packet() ? GST_PAD_PROBE_OK : GST_PAD_PROBE_REMOVE;
  });
  if (const RtpContainerElements inside = rtp_container_elements_for(caps); inside.container) {
    return route_container(pad, *inside.container, FrameTiming::pipeline,
                           {add(inside.depayloader)});
  }

  const VideoElements& elements = *video_elements_for(caps);
  GstElement* depayloader = add(elements.depayloader);
  if (!depayloader) return;
  rtcp_clock_.stamp_frames_of(depayloader);
  Chain chain{add_reader("cammetaparse"), depayloader};
  if (elements.caps) chain.push_back(add_filter(elements.caps));
  if (elements.parser) chain.push_back(add_parser(elements));
  chain.push_back(add_reader("cammetaparse"));
  // The combiner matches objects to pictures by the time from RTCP, whatever clock the camera has.
  if (chain.back() && !combiner_) rtcp_clock_.give_way_to_clock_on(source_pad_of(chain.back()));
  finish_video(pad, std::move(chain), FrameTiming::pipeline);
}

void Receiver::route_rtp_audio(GstPad* pad, const GstCaps* caps) {
  const ObjectPtr<GstElementFactory> depayloader = audio_depayloader_for(caps);
  if (!depayloader || has_audio_.exchange(true)) return;
  route_audio(pad, audio_caps_of(depayloader.get()).get(),
              {add(gst_element_factory_create(depayloader.get(), nullptr))});
}

void Receiver::receive_bytes(GstElement* source) {
  GstElement* finder =
      new_content_finder([this](GstPad* pad, const Content& found) { route_content(pad, found); });
  start(source_pad_of(add(source)), {add(finder)}, nullptr);
}

void Receiver::receive_file(GstElement* filesrc, const Content& content) {
  if (content.needs_finder()) return receive_bytes(filesrc);
  route_content(source_pad_of(add(filesrc)), content);
}

void Receiver::route_content(GstPad* pad, const Content& content) {
  const GstCaps* caps = content.caps.get();
  if (!caps) return consumer_.on_failure(content.problem);
  CAMMETA_DEBUG(context_.notices, "the stream is %" GST_PTR_FORMAT, caps);
  const bool is_multipart = media_type_of(caps) == "multipart/x-mixed-replace";

  if (const ContainerElements* container = container_elements_for(caps)) {
    return route_container(pad, *container, FrameTiming::camera);
  }
  if (const char* framer = framer_for(caps)) {
    finish_video(pad, {add_reader(framer)}, FrameTiming::camera);
  } else if (is_multipart) {
    finish_video(pad, {add(new_jpeg_cutter(JpegCut::pictures, true)), add_reader("cammetaparse")},
                 FrameTiming::arrival);
  } else {
    // Of the bare streams, only MPEG-4 and H.263 have a time in each picture.
    const VideoElements* elements = video_elements_for(caps);
    const bool has_times = elements && !is_h26x(*elements) && elements->codec != Codec::jpeg;
    route_track(pad, caps, Framing::chunks, has_times ? FrameTiming::camera : FrameTiming::arrival);
  }
  finish_tracks(has_video_, has_audio_);
}

void Receiver::route_container(GstPad* pad, const ContainerElements& container, FrameTiming timing,
                               Chain chain) {
  const Framing framing = container.framing;
  GstElement* demuxer = framing == Framing::pictures_with_records ? add_reader(container.demuxer)
                                                                  : add(container.demuxer);
  if (!demuxer) return;
  on_pad_added(demuxer, [=, this](GstPad* added) {
    const CapsPtr caps = caps_on(added);
    if (!may_be_unlabelled(caps.get())) return route_track(added, caps.get(), framing, timing);
    ++unlabelled_tracks_;
    link_by_content(added, [=, this](const GstCaps* found) {
      route_track(added, found, framing, timing);
      if (--unlabelled_tracks_ == 0 && has_all_pads_) finish_tracks(has_video_, has_audio_);
    });
  });
  const auto on_all_pads = +[](GstElement* /*demuxer*/, Receiver* self) {
    self->has_all_pads_ = true;
    if (self->unlabelled_tracks_ == 0) self->finish_tracks(self->has_video_, self->has_audio_);
  };
  g_signal_connect(demuxer, "no-more-pads", G_CALLBACK(on_all_pads), this);
  chain.push_back(demuxer);
  start(pad, chain, nullptr);
}

void Receiver::route_track(GstPad* pad, const GstCaps* caps, Framing framing, FrameTiming timing) {
  if (video_elements_for(caps)) {
    if (!has_video_) route_video(pad, caps, framing, timing);
  } else if (is_known_audio(caps)) {
    if (!has_audio_.exchange(true)) route_audio(pad, caps, {});
  } else if (is_video(caps)) {
    const std::scoped_lock lock(mutex_);
    other_video_ = describe_codec(caps);
  }
}

void Receiver::route_video(GstPad* pad, const GstCaps* caps, Framing framing, FrameTiming timing) {
  const VideoElements& elements = *video_elements_for(caps);
  const bool has_size = gst_structure_has_field(gst_caps_get_structure(caps, 0), "width");
  Chain chain;
  if (is_h26x(elements)) {
    // The parser is always there, to convert to the stream format that downstream asks for.
    chain = {add_parser(elements), add_filter(std::string(media_type_of(caps)) + ", alignment=au")};
  } else if (elements.parser && (framing == Framing::chunks || !has_size)) {
    chain = {add_parser(elements)};
  } else if (framing == Framing::chunks) {
    chain = {add(new_jpeg_cutter(JpegCut::pictures, false))};
  }
  if (framing != Framing::pictures_with_records) chain.push_back(add_reader("cammetaparse"));
  finish_video(pad, std::move(chain), timing);
}

void Receiver::finish_video(GstPad* pad, Chain chain, FrameTiming timing) {
  has_video_ = true;
  if (!chain.empty()) last_reader_ = chain.back();
  if (combiner_) chain.push_back(combiner_);
  start(pad, chain, consumer_.take_video(timing));
}

void Receiver::route_audio(GstPad* pad, const GstCaps* caps, Chain chain) {
  if (const ObjectPtr<GstElementFactory> parser = audio_parser_for(caps)) {
    chain.push_back(add(gst_element_factory_create(parser.get(), nullptr)));
  }
  {
    const std::scoped_lock lock(mutex_);
    audio_elements_ = chain;
  }
  start(pad, chain, consumer_.take_audio());
}

bool Receiver::handles_audio(GstObject* object) const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::count(audio_elements_, static_cast<void*>(object)) > 0;
}

GstElement* Receiver::add(GstElement* element) {
  if (element) gst_bin_add(GST_BIN(bin_), element);
  return element;
}

GstElement* Receiver::add(const char* factory) {
  GstElement* element = add(gst_element_factory_make(factory, nullptr));
  if (!element) consumer_.on_failure(describe_missing_element(factory));
  return element;
}

GstElement* Receiver::add_parser(const VideoElements& elements) {
  GstElement* parser = add(elements.parser);
  // A recording or a decoder may start at any key frame, so each one gets the parameter sets.
  if (parser && is_h26x(elements)) g_object_set(parser, "config-interval", -1, nullptr);
  return parser;
}

GstElement* Receiver::add_reader(const char* factory) {
  GstElement* reader = add(factory);
  if (!reader) return nullptr;
  g_object_set(reader, "post-messages", FALSE, nullptr);
  context_.damage.add_reader(reader);
  return reader;
}

GstElement* Receiver::add_filter(const std::string& caps) {
  GstElement* filter = add("capsfilter");
  if (filter) gst_util_set_object_arg(G_OBJECT(filter), "caps", caps.c_str());
  return filter;
}

// Links the pads and the chain in a row, and starts the chain from its end. A missing element has
// been reported already.
void Receiver::start(GstPad* from, const Chain& chain, GstPad* to) {
  if (std::ranges::count(chain, nullptr) > 0) return;
  for (GstElement* element : chain) {
    const ObjectPtr<GstPad> sink(gst_element_get_static_pad(element, "sink"));
    gst_pad_link_full(from, sink.get(), GST_PAD_LINK_CHECK_NOTHING);
    from = source_pad_of(element);
  }
  if (to) gst_pad_link_full(from, to, GST_PAD_LINK_CHECK_NOTHING);
  std::for_each(chain.rbegin(), chain.rend(), gst_element_sync_state_with_parent);
}

}  // namespace cammeta
