// Decides which frames go through. It pushes nothing itself, so it can run under a lock.
#pragma once

#include <string>
#include <utility>

#include "nvr/gate/alarm.h"
#include "nvr/gate/backlog.h"
#include "nvr/gate/parameter_sets.h"

namespace cammeta::gate {

struct Decisions {
  // For the video's source pad and the bus, in order.
  Items items;
  // For the streams that follow the video.
  std::vector<Mark> marks;
  // Running time has started again, so earlier marks are void.
  bool rewound = false;
};

class VideoGate {
 public:
  // `element` is the source of the messages.
  VideoGate(GstElement* element, const Settings& settings)
      : element_(element), settings_(settings) {}

  // A buffer or a serialized event.
  void take(Item item);
  // Forgets the frames, the alarms and the time.
  void flush();
  // The same, and also the stream's parameter sets.
  void stop();
  void trigger_changed();

  // What has been decided since the last call.
  Decisions collect() { return std::exchange(decisions_, {}); }
  // No mark will come for a time before this.
  Time decided() const;
  // The time of the latest frame.
  Time now() const { return now_; }
  // The start of the clip that has not ended yet.
  const std::optional<Mark>& clip() const { return clip_; }

 private:
  struct Moment {
    Time time;
    Reading reading;
  };

  void take_event(Entry entry);
  void take_frame(Entry entry);
  Reading read(GstBuffer* buffer, Time time);
  void settle();
  void open(Time onset);
  void close();
  void start_clip();
  void end_clip();
  void drain();
  void rewind();
  void trim(Time pre_roll_start);
  void enforce_limit();
  void drop_to_next_key();
  Entry pop();
  void pass_front();
  void post_state(Time time, GstStructure* message);
  void warn(const std::string& text, const std::string& advice);

  GstElement* element_;
  const Settings& settings_;
  Decisions decisions_;
  Backlog backlog_;
  ParameterSets parameter_sets_;
  Alarm alarm_;
  Record record_;
  std::string stream_id_;

  // With B-frames, a frame is judged together with those that follow it but are shown before it.
  std::vector<Moment> unsettled_;
  bool reorders_ = false;
  Time now_ = long_ago;
  bool ended_ = false;
  // UTC less running time, in microseconds.
  std::optional<std::int64_t> utc_lead_us_;

  bool open_ = false;
  std::string cause_;
  // A clip outlasts the gate's closing for as long as another alarm's pre-roll could reach it.
  std::optional<Mark> clip_;
  guint64 clip_count_ = 0;
  // Nothing that is shown after the clip's first frame has come yet.
  bool leading_ = false;
  // Of the frames that leave. A clip has one codec and one picture size.
  CapsPtr caps_;
  bool format_changed_ = false;
  bool warned_of_limit_ = false;
};

}  // namespace cammeta::gate
