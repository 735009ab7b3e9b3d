// The gate's pads and threads: moves items between them and the classes that decide.
#pragma once

#include <condition_variable>
#include <list>
#include <mutex>

#include "nvr/gate/follower.h"
#include "nvr/gate/outlet.h"
#include "nvr/gate/video_gate.h"

namespace cammeta::gate {

class Streams {
 public:
  // Makes the video's pads.
  explicit Streams(GstElement* element);

  // Makes `sink_N` and `src_N`, and returns the former. Null if the name is taken.
  GstPad* add_follower(const char* sink_name);
  void remove_follower(GstPad* sink);

  // After the pads have been deactivated.
  void stop();

  Settings settings();
  void set_trigger(const Trigger& trigger);
  template <typename Value>
  void set(Value Settings::*member, Value value) {
    const std::scoped_lock lock(mutex_);
    settings_.*member = value;
  }

 private:
  using Clock = std::chrono::steady_clock;

  struct Stream {
    Stream(Streams& streams, const char* sink_template, const char* src_template, guint number);
    void add_pads() const;

    Streams& owner;
    GstPad* sink;
    GstPad* src;
    Outlet outlet;
    // The rest is unused for the video.
    Follower follower;
    // When upstream was last seen; nothing while it is in here.
    std::optional<Clock::time_point> idle_since;
  };

  static Stream& stream_of(GstPad* pad);
  GstFlowReturn take(Stream& stream, Item item);
  void take_video(Item item);
  void take_follower(Stream& stream, Item item);
  gboolean sink_event(Stream& stream, GstEvent* event);
  void start_outlet(Stream& stream);
  void stop_outlet(Stream& stream);
  void flush(Stream& stream);
  bool is_live();
  void give_up_on_idle_followers();
  // These two need the lock.
  Items collect();
  static void enqueue(Stream& stream, Items& items);
  void deliver(Items items, bool threaded);

  GstElement* element_;
  Stream video_;

  // Guards all below, and the followers. It is never held while pushing or posting.
  std::mutex mutex_;
  std::condition_variable video_moved_;
  Settings settings_;
  VideoGate gate_;
  std::list<Stream> followers_;
  guint next_number_ = 0;
  // The video has a thread of its own from the first follower on.
  bool threaded_ = false;
  std::optional<bool> live_;
};

}  // namespace cammeta::gate
