// SPDX-License-Identifier: LGPL-2.1-or-later
// Builds the elements that turn one input into frames with their records. They are added as the
// input shows what it holds. cammetasrc and cammeta-dump use this for files, pipes and cameras.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "input/content/content.h"
#include "input/element_choice.h"
#include "input/rtp_input.h"
#include "support/owners.h"

namespace cammeta {

// What a track's timestamps are worth.
enum class FrameTiming {
  // They are the running time already.
  placed,
  // They follow the camera's clock, which starts anywhere and drifts.
  camera,
  // The stream has no times.
  arrival,
};

struct ReceivedTrack {
  enum class Kind {
    video,
    audio,
    // The records of an ONVIF metadata track that has no video, on empty buffers.
    metadata,
    // A demuxer's pad of which no use is made.
    unused,
  };

  Kind kind;
  // Such as "H.264" or "RTP H264".
  std::string description;
  FrameTiming timing;
  // The elements that read the track's records, and count its frames and damage.
  std::vector<GstElement*> readers;
};

struct ReceiverOptions {
  enum class Delivery {
    // The first video and the first sound, parsed for a decoder or a muxer.
    frames,
    // Every record of every track, on buffers that may hold as little as the head of a picture.
    records,
  };

  Delivery delivery = Delivery::frames;
  // The caps of a bare stream that has no clear start. It may be empty.
  std::string assumed_caps;
  GstClockTime metadata_latency = 0;

  // Each of these may be empty. They are called on the streaming threads.
  std::function<void(GstElement* reader, bool reads_sound)> set_up_reader;
  // The pad carries the bytes of the whole input.
  std::function<void(GstPad* pad, const Content& content)> on_content;
  // The pad is a demuxer's, and the caps may be those of a codec that is not read.
  std::function<void(GstPad* pad, const GstCaps* caps, Framing framing)> on_demuxed_video;
};

class Receiver {
 public:
  // These are called on the streaming threads.
  class Consumer {
   public:
    // Returns the sink pad for the track, or null to leave it. `track` lasts as long as the
    // receiver.
    virtual GstPad* take_track(const ReceivedTrack& track) = 0;
    // The frame is dropped, because it came before the first key frame.
    virtual void pass_over(GstBuffer* /*frame*/) {}
    // No other track will come, and there is video.
    virtual void on_all_tracks(bool /*has_audio*/) {}
    // No other track will come. `other_codec` names a video that cannot be read, if there is one.
    virtual void on_no_video(const std::string& other_codec) {
      on_failure(explain_no_video(other_codec));
    }
    virtual void on_unreadable(const Content& content) { on_failure(content.problem); }
    virtual void on_failure(const std::string& reason) = 0;

   protected:
    ~Consumer() = default;
  };

  static std::string explain_no_video(const std::string& other_codec);

  // The elements go into `bin`, which must be stopped before the receiver is destroyed.
  Receiver(GstBin* bin, ReceiverOptions options, Consumer& consumer);
  Receiver(const Receiver&) = delete;
  Receiver& operator=(const Receiver&) = delete;

  const ReceiverOptions& options() const { return options_; }
  // Takes the bin to NULL. No thread of it runs after this.
  void stop();

  // Each takes a source that is not in a bin yet.
  void add_source(GstElement* source) { start(nullptr, {add(source)}, nullptr); }
  void receive_bytes(GstElement* source);
  void receive_file(GstElement* filesrc, const Content& content);

  // For RTP, which comes from no element. Each returns null if an element is missing.
  RtpInput* receive_rtp(const GstCaps* caps, const std::string& description, bool is_live);
  // Adds an element that reads an ONVIF metadata track, whose state has nowhere to go until one of
  // the next two functions has been called. Null if this build has none.
  GstElement* add_combiner();
  // No frame may be on its way through `video`.
  void combine_with(GstElement* combiner, RtpInput& video);
  void receive_without_video(GstElement* combiner, const std::string& description);
  // Lets it take events while it waits for the video.
  static void start_combiner(GstElement* combiner) { start(nullptr, {combiner}, nullptr); }
  RtpInput* receive_onvif_track(GstElement* combiner, const GstCaps* caps, bool is_live);

  // Whether `object` works on the sound, whose faults must not stop the video.
  bool handles_audio(GstObject* object) const;
  bool has_video() const { return has_video_; }
  // The codec of a video track that cannot be read, if there was one.
  std::string other_video() const;

 private:
  using Chain = std::vector<GstElement*>;
  using Kind = ReceivedTrack::Kind;

  struct RtpTrack {
    RtpTrack(const GstCaps* caps, bool is_live) : input(caps, is_live) {}
    RtpInput input;
    // These two are set for video.
    ReceivedTrack* track = nullptr;
    GstPad* output = nullptr;
  };

  bool delivers_frames() const { return options_.delivery == ReceiverOptions::Delivery::frames; }

  void route_content(GstPad* pad, const Content& content);
  void route_container(GstPad* pad, const ContainerElements& container, Chain chain = {});
  void route_demuxed(GstPad* pad, const GstCaps* caps, Framing framing, GstElement* demuxer);
  void route_video(GstPad* pad, const GstCaps* caps, Framing framing, FrameTiming timing,
                   Chain readers = {});
  void add_audio_parser(Chain& chain, const GstCaps* caps);
  void finish_tracks();
  RtpTrack& add_rtp_track(const GstCaps* caps, bool is_live);
  Chain rtp_chain_for(const GstCaps* caps);
  // Returns null if an element is missing.
  ReceivedTrack* deliver(GstPad* pad, const Chain& chain, ReceivedTrack track);

  GstElement* add(GstElement* element);
  GstElement* add(const char* factory);
  GstElement* add_parser(const VideoElements& elements);
  GstElement* add_reader(const char* factory, bool reads_sound = false);
  GstElement* add_filter(const std::string& caps);
  GstElement* add_jpeg_cutter(bool is_multipart);
  static void start(GstPad* from, const Chain& chain, GstPad* to);

  GstBin* bin_;
  const ReceiverOptions options_;
  Consumer& consumer_;

  // These belong to the demuxer's thread.
  unsigned unlabelled_tracks_ = 0;
  bool has_all_pads_ = false;

  std::atomic<bool> has_video_ = false;
  std::atomic<bool> has_audio_ = false;
  mutable std::mutex mutex_;
  std::deque<ReceivedTrack> tracks_;
  std::deque<RtpTrack> rtp_tracks_;
  std::string other_video_;
  Chain readers_;
  Chain audio_elements_;
};

}  // namespace cammeta
