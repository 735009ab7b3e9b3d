// SPDX-License-Identifier: LGPL-2.1-or-later
// The gate's pads and threads: moves items between them and the classes that decide.
#pragma once

#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "elements/gate/output_queue.h"
#include "elements/gate/secondary_stream.h"
#include "elements/gate/video_gate.h"
#include "support/guarded.h"

namespace cammeta::gate {

class Streams {
 public:
  // Makes the video's pads.
  Streams(const Notices& notices, const Guarded<GateSettings>& settings);

  // Makes `sink_N` and `src_N`, and returns the former. Null if the name is taken.
  GstPad* add_secondary(const char* sink_name);
  void remove_secondary(GstPad* sink);

  // As in VideoGate.
  std::string set_external(const std::string& name);

  // After the pads have been deactivated.
  void stop();

 private:
  using Clock = std::chrono::steady_clock;

  // A sink pad and its source pad.
  struct Stream {
    Stream(ObjectPtr<GstPad> sink_pad, ObjectPtr<GstPad> src_pad)
        : sink(std::move(sink_pad)), src(std::move(src_pad)), output(src.get()) {}

    ObjectPtr<GstPad> sink;
    ObjectPtr<GstPad> src;
    OutputQueue output;
    // The rest is unused for the video.
    SecondaryStream secondary;
    // When upstream last left the pad. It is empty while upstream is in a call.
    std::optional<Clock::time_point> idle_since;
    // The time of the first buffer that came while nothing else was linked.
    std::optional<Time> mislinked_since;
  };
  using StreamPtr = std::shared_ptr<Stream>;

  // A pad can be released while a query or an event is in one of its functions. So these look the
  // stream up and share in owning it, and get null once it has been released.
  static Streams& streams_of(GstPad* pad);
  StreamPtr find(GstPad* pad);
  StreamPtr make_stream(const char* sink_template, const char* src_template, guint number);
  void add_pads(const Stream& stream) const;
  static GstFlowReturn on_buffer(GstPad* pad, GstObject* parent, GstBuffer* buffer);
  static gboolean on_sink_event(GstPad* pad, GstObject* parent, GstEvent* event);
  static gboolean on_src_event(GstPad* pad, GstObject* parent, GstEvent* event);
  static gboolean on_src_activation(GstPad* pad, GstObject* parent, GstPadMode mode,
                                    gboolean active);
  static GstIterator* iterate_other_pad(GstPad* pad, GstObject* parent);

  GstFlowReturn take(Stream& stream, Item item);
  void take_video(Item item);
  void take_secondary(Stream& stream, Item item);
  gboolean sink_event(Stream& stream, GstEvent* event);
  void start_output(Stream& stream);
  void stop_output(Stream& stream);
  void flush(Stream& stream);
  bool is_live();
  void fill_idle_streams_with_gaps();
  bool is_linked_in_place_of_video(Stream& stream, bool has_ended);
  // These three need the lock.
  void refresh_settings();
  Items collect();
  static void enqueue(Stream& stream, Items& items);
  void deliver(Items items, bool threaded);
  void start_threads();

  const Notices& notices_;
  const Guarded<GateSettings>& settings_;
  StreamPtr video_;

  // Guards all below, and the secondary streams. It is never held while pushing, posting or
  // starting a thread, which posts.
  std::mutex mutex_;
  std::condition_variable video_moved_;
  // The version of the settings and the liveness that the gate was last given.
  std::optional<std::pair<unsigned, bool>> applied_settings_;
  VideoGate gate_;
  std::vector<StreamPtr> secondaries_;
  guint next_number_ = 0;
  // The video has a thread of its own from the first request pad on.
  bool threaded_ = false;
  std::optional<bool> live_;
};

}  // namespace cammeta::gate
