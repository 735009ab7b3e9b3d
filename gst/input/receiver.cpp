// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/receiver.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "input/audio_choice.h"
#include "input/content/chunked_track.h"
#include "input/content/content_finder.h"
#include "input/content/jpeg_cutter.h"
#include "input/content/unlabelled_track.h"
#include "support/pads.h"

namespace cammeta {

std::string Receiver::explain_no_video(const std::string& other_codec) {
  if (other_codec.empty()) return "The stream has no video.";
  return "The video is " + other_codec + ". Only H.264, H.265, MPEG-4, H.263 and JPEG are read.";
}

Receiver::Receiver(GstBin* bin, ReceiverOptions options, Consumer& consumer)
    : bin_(bin), options_(std::move(options)), consumer_(consumer) {}

void Receiver::stop() {
  // A streaming thread can start an element during the first change, which the second then stops.
  gst_element_set_state(GST_ELEMENT(bin_), GST_STATE_NULL);
  gst_element_set_state(GST_ELEMENT(bin_), GST_STATE_NULL);
}

void Receiver::receive_bytes(GstElement* source) {
  const std::string& text = options_.assumed_caps;
  const CapsPtr assumed(text.empty() ? nullptr : gst_caps_from_string(text.c_str()));
  GstElement* finder = new_content_finder(
      [this](GstPad* pad, const Content& found) { route_content(pad, found); }, assumed.get());
  start(nullptr, {add(source), add(finder)}, nullptr);
}

void Receiver::receive_file(GstElement* filesrc, const Content& content) {
  if (content.needs_finder()) return receive_bytes(filesrc);
  route_content(source_pad_of(add(filesrc)), content);
  start(nullptr, {filesrc}, nullptr);
}

void Receiver::route_content(GstPad* pad, const Content& content) {
  const GstCaps* caps = content.caps.get();
  if (!caps) return consumer_.on_unreadable(content);
  if (options_.on_content) options_.on_content(pad, content);

  if (const ContainerElements* container = container_elements_for(caps)) {
    return route_container(pad, *container);
  }
  if (const char* framer = framer_for(caps)) {
    deliver(pad, {add_reader(framer)}, {Kind::video, "H.263", FrameTiming::camera});
  } else if (media_type_of(caps) == "multipart/x-mixed-replace") {
    deliver(pad, {add_jpeg_cutter(true), add_reader("cammetaparse")},
            {Kind::video, "JPEG", FrameTiming::arrival});
  } else if (const VideoElements* elements = video_elements_for(caps)) {
    // Of the bare streams, only MPEG-4 and H.263 have a time in each picture.
    const bool has_times = elements->codec == Codec::mpeg4 || elements->codec == Codec::h263;
    route_video(pad, caps, Framing::chunks, has_times ? FrameTiming::camera : FrameTiming::arrival);
  }
  finish_tracks();
}

void Receiver::route_container(GstPad* pad, const ContainerElements& container, Chain chain) {
  const Framing framing = container.framing;
  GstElement* demuxer = framing == Framing::pictures_with_records
                            ? add_reader(container.demuxer, true)
                            : add(container.demuxer);
  if (!demuxer) return;
  on_pad_added(demuxer, [=, this](GstPad* added) {
    const CapsPtr caps = caps_on(added);
    if (!may_be_unlabelled(caps.get())) return route_demuxed(added, caps.get(), framing, demuxer);
    ++unlabelled_tracks_;
    link_by_content(added, [=, this](const GstCaps* found) {
      route_demuxed(added, found, framing, demuxer);
      if (--unlabelled_tracks_ == 0 && has_all_pads_) finish_tracks();
    });
  });
  const auto on_all_pads = +[](GstElement* /*demuxer*/, Receiver* self) {
    self->has_all_pads_ = true;
    if (self->unlabelled_tracks_ == 0) self->finish_tracks();
  };
  g_signal_connect(demuxer, "no-more-pads", G_CALLBACK(on_all_pads), this);
  chain.push_back(demuxer);
  start(pad, chain, nullptr);
}

void Receiver::route_demuxed(GstPad* pad, const GstCaps* caps, Framing framing,
                             GstElement* demuxer) {
  const bool has_records = framing == Framing::pictures_with_records;
  if (is_video(caps) && options_.on_demuxed_video) options_.on_demuxed_video(pad, caps, framing);

  if (video_elements_for(caps)) {
    if (!has_video_ || !delivers_frames()) {
      if (framing == Framing::chunks) keep_gaps_from_parser(pad);
      return route_video(pad, caps, framing, FrameTiming::camera,
                         has_records ? Chain{demuxer} : Chain{});
    }
  } else if (is_video(caps)) {
    const std::scoped_lock lock(mutex_);
    other_video_ = describe_codec(caps);
  } else if (delivers_frames() ? is_known_audio(caps) && !has_audio_ : has_records) {
    Chain chain;
    if (delivers_frames()) add_audio_parser(chain, caps);
    deliver(pad, chain, {Kind::audio, describe_codec(caps), FrameTiming::camera});
    return;
  }
  deliver(pad, {}, {Kind::unused});
}

void Receiver::route_video(GstPad* pad, const GstCaps* caps, Framing framing, FrameTiming timing,
                           Chain readers) {
  const VideoElements& elements = *video_elements_for(caps);
  const bool has_size = gst_structure_has_field(gst_caps_get_structure(caps, 0), "width");
  Chain chain;
  if (delivers_frames() && rtp::has_nal_units(elements.codec)) {
    // The parser is always there, to convert to the stream format that downstream asks for.
    chain = {add_parser(elements), add_filter(std::string(media_type_of(caps)) + ", alignment=au")};
  } else if (elements.parser && (framing == Framing::chunks || (delivers_frames() && !has_size))) {
    chain = {add_parser(elements)};
    if (elements.caps) chain.push_back(add_filter(elements.caps));
  } else if (framing == Framing::chunks) {
    chain = {add_jpeg_cutter(false)};
  }
  if (readers.empty()) chain.push_back(add_reader("cammetaparse"));
  deliver(pad, chain, {Kind::video, describe_codec(caps), timing, std::move(readers)});
}

void Receiver::add_audio_parser(Chain& chain, const GstCaps* caps) {
  if (const ObjectPtr<GstElementFactory> parser = audio_parser_for(caps)) {
    chain.push_back(add(gst_element_factory_create(parser.get(), nullptr)));
  }
}

void Receiver::finish_tracks() {
  has_video_ ? consumer_.on_all_tracks(has_audio_) : consumer_.on_no_video(other_video());
}

ReceivedTrack* Receiver::deliver(GstPad* pad, const Chain& chain, ReceivedTrack track) {
  if (std::ranges::count(chain, nullptr) > 0) return nullptr;
  if (track.kind == Kind::video) has_video_ = true;
  if (track.kind == Kind::audio) has_audio_ = true;
  std::unique_lock lock(mutex_);
  std::ranges::copy_if(chain, std::back_inserter(track.readers), [this](GstElement* element) {
    return std::ranges::count(readers_, element) > 0;
  });
  if (track.kind == Kind::audio) audio_elements_ = chain;
  ReceivedTrack& kept = tracks_.emplace_back(std::move(track));
  lock.unlock();
  start(pad, chain, consumer_.take_track(kept));
  return &kept;
}

bool Receiver::handles_audio(GstObject* object) const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::count(audio_elements_, static_cast<void*>(object)) > 0;
}

std::string Receiver::other_video() const {
  const std::scoped_lock lock(mutex_);
  return other_video_;
}

// The element stays idle until start(), so that the bin does not start it while it has no links.
GstElement* Receiver::add(GstElement* element) {
  if (!element) return nullptr;
  gst_element_set_locked_state(element, TRUE);
  gst_bin_add(bin_, element);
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
  if (parser && delivers_frames() && rtp::has_nal_units(elements.codec)) {
    g_object_set(parser, "config-interval", -1, nullptr);
  }
  return parser;
}

GstElement* Receiver::add_reader(const char* factory, bool reads_sound) {
  GstElement* reader = add(factory);
  if (!reader) return nullptr;
  g_object_set(reader, "post-messages", FALSE, nullptr);
  if (options_.set_up_reader) options_.set_up_reader(reader, reads_sound);
  const std::scoped_lock lock(mutex_);
  readers_.push_back(reader);
  return reader;
}

GstElement* Receiver::add_filter(const std::string& caps) {
  GstElement* filter = add("capsfilter");
  if (filter) gst_util_set_object_arg(G_OBJECT(filter), "caps", caps.c_str());
  return filter;
}

GstElement* Receiver::add_jpeg_cutter(bool is_multipart) {
  return add(new_jpeg_cutter(delivers_frames() ? JpegCut::pictures : JpegCut::heads, is_multipart));
}

// Links the pads and the chain in a row, and starts the chain from its end. A missing element has
// been reported already.
void Receiver::start(GstPad* from, const Chain& chain, GstPad* to) {
  if (std::ranges::count(chain, nullptr) > 0) return;
  for (GstElement* element : chain) {
    if (from) gst_pad_link_full(from, pad_of(element, "sink"), GST_PAD_LINK_CHECK_NOTHING);
    from = source_pad_of(element);
  }
  if (to) gst_pad_link_full(from, to, GST_PAD_LINK_CHECK_NOTHING);
  std::for_each(chain.rbegin(), chain.rend(), [](GstElement* element) {
    gst_element_set_locked_state(element, FALSE);
    gst_element_sync_state_with_parent(element);
  });
}

}  // namespace cammeta
