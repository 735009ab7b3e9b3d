// SPDX-License-Identifier: LGPL-2.1-or-later
// The bin that turns one connection, or one file, into parsed frames with their records. It grows
// as the source shows what it holds, and is thrown away when the connection ends.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <mutex>
#include <string>
#include <vector>

#include "input/content/content.h"
#include "input/element_choice.h"
#include "input/live_timeline.h"
#include "input/rtsp/rtcp_clock.h"
#include "support/notices.h"
#include "support/owners.h"

namespace cammeta {

// Sums the `damaged` counts of the readers of every connection so far. Safe on any thread.
class DamageTally {
 public:
  void add_reader(GstElement* reader);
  // Keeps the counts of the present readers, and lets go of them.
  void retire_readers();
  void reset();
  guint64 total() const;

 private:
  guint64 total_with_lock() const;

  mutable std::mutex mutex_;
  std::vector<ObjectPtr<GstElement>> readers_;
  guint64 retired_ = 0;
};

// What every Receiver of one element needs.
struct ReceiverContext {
  Notices notices;
  // The bin in which receivers are put. Its state is locked, so theirs is changed only by them.
  GstBin* parent;
  DamageTally& damage;
  GstClockTime metadata_latency;
};

class Receiver {
 public:
  // These are called on the streaming threads.
  class Consumer {
   public:
    // Each returns the sink pad for that track.
    virtual GstPad* take_video(FrameTiming timing) = 0;
    virtual GstPad* take_audio() = 0;
    // No other track will come.
    virtual void on_all_tracks(bool has_audio) = 0;
    // For each packet of RTP video, until it returns false.
    virtual bool on_video_packet() { return false; }
    virtual void on_failure(const std::string& reason) = 0;

   protected:
    ~Consumer() = default;
  };

  Receiver(const ReceiverContext& context, Consumer& consumer);
  ~Receiver();
  Receiver(const Receiver&) = delete;
  Receiver& operator=(const Receiver&) = delete;

  GstElement* bin() const { return bin_; }

  // No thread of the bin runs after this.
  void stop();

  // Each takes a source that is not in a bin yet.
  void receive_rtsp(GstElement* rtspsrc);
  void receive_bytes(GstElement* source);
  void receive_file(GstElement* filesrc, const Content& content);

  // Whether `object` works on the sound, whose faults must not stop the video.
  bool handles_audio(GstObject* object) const;
  // Whether `object` is the last reader on the video, which alone sees every record.
  bool is_last_reader(GstObject* object) const { return object == GST_OBJECT(last_reader_.load()); }
  bool is_combiner(GstObject* object) const { return object == GST_OBJECT(combiner_); }

 private:
  using Chain = std::vector<GstElement*>;

  bool select_track(const GstCaps* offered);
  void route_rtp(GstPad* pad);
  void route_rtp_video(GstPad* pad, const GstCaps* caps);
  void route_rtp_audio(GstPad* pad, const GstCaps* caps);
  void route_content(GstPad* pad, const Content& content);
  void route_container(GstPad* pad, const ContainerElements& container, FrameTiming timing,
                       Chain chain = {});
  void route_track(GstPad* pad, const GstCaps* caps, Framing framing, FrameTiming timing);
  void route_video(GstPad* pad, const GstCaps* caps, Framing framing, FrameTiming timing);
  void route_audio(GstPad* pad, const GstCaps* caps, Chain chain);
  void finish_video(GstPad* pad, Chain chain, FrameTiming timing);
  void finish_tracks(bool has_video, bool has_audio);

  GstElement* add(GstElement* element);
  GstElement* add(const char* factory);
  GstElement* add_parser(const VideoElements& elements);
  GstElement* add_reader(const char* factory);
  GstElement* add_filter(const std::string& caps);
  static void start(GstPad* from, const Chain& chain, GstPad* to);

  const ReceiverContext context_;
  Consumer& consumer_;
  GstElement* bin_;
  RtcpClock rtcp_clock_;
  GstElement* combiner_ = nullptr;
  std::atomic<GstElement*> last_reader_ = nullptr;

  // These belong to rtspsrc's thread.
  bool has_selected_video_ = false;
  bool has_selected_audio_ = false;
  guint tracks_left_ = 0;

  // These belong to the demuxer's thread.
  unsigned unlabelled_tracks_ = 0;
  bool has_all_pads_ = false;

  std::atomic<bool> has_rtp_video_ = false;
  std::atomic<bool> has_video_ = false;
  std::atomic<bool> has_audio_ = false;
  mutable std::mutex mutex_;
  std::string other_video_;
  Chain audio_elements_;
};

}  // namespace cammeta
