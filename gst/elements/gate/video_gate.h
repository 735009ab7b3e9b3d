// SPDX-License-Identifier: LGPL-2.1-or-later
// Decides which frames go through. It pushes nothing itself, so it can run under a lock.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "elements/gate/backlog.h"
#include "elements/gate/external_alarm.h"
#include "elements/gate/parameter_sets.h"
#include "elements/gate/recording_policy.h"
#include "state/frame_time.h"
#include "state/presentation_order.h"
#include "support/notices.h"

namespace cammeta::gate {

struct Decisions {
  // For the video's source pad and the bus, in order.
  Items items;
  // For the streams that follow the video.
  std::vector<ClipBoundary> boundaries;
  // Running time has started again, so earlier boundaries are void.
  bool rewound = false;
};

class VideoGate {
 public:
  explicit VideoGate(const Notices& notices) : notices_(notices) {}

  // `is_live` resolves on-silence=auto.
  void set_settings(GateSettings settings, bool is_live);
  const GateSettings& settings() const { return settings_; }

  // Returns a warning if an alarm cannot be recorded because no video flows, and otherwise nothing.
  std::string set_external(const std::string& name);

  // A buffer or a serialized event.
  void take(Item item);
  // Forgets the frames, the alarms and the time.
  void flush();
  // The same, and also the stream's parameter sets.
  void stop();

  // What has been decided since the last call.
  Decisions collect() { return std::exchange(decisions_, {}); }
  // No boundary will come for a time before this.
  Time decided() const;
  // The time of the latest frame.
  Time now() const { return now_; }
  // The end of all that has left.
  Time position() const { return backlog_.position(); }
  // False after EOS, and while the camera is offline.
  bool is_flowing() const { return !ended_ && !offline_; }
  // The start of the clip that has not ended yet.
  const std::optional<ClipBoundary>& clip() const { return clip_; }

 private:
  struct FrameReport {
    Time time;
    // What the camera sent on this frame. A record that was only held over is left out.
    std::optional<Record> record;
    std::string external;
  };

  void take_event(BacklogEntry entry);
  void take_frame(BacklogEntry entry);
  std::optional<Record> read_record(Item& frame, Time time);
  void judge(const FrameReport& report);
  void settle();
  bool records_silence() const;
  Time earliest_start(Time onset) const;
  void record_unconfirmed_silence();
  void warn_of_silence(const std::string& how_long);
  void warn_of_unrecorded_alarm(Time onset);
  void open(Time onset);
  void close();
  void start_clip();
  void end_clip();
  void end_video();
  void drain();
  void rewind();
  void trim(Time pre_roll_start);
  void enforce_limit();
  void drop_to_next_key();
  BacklogEntry pop();
  void pass_front();
  void post_state(Time time, GstStructure* message);
  void warn(const std::string& text, const std::string& advice);

  const Notices& notices_;
  GateSettings settings_;
  Decisions decisions_;
  Backlog backlog_;
  ParameterSetInserter parameter_sets_;
  RecordingPolicy policy_;
  ExternalAlarm external_;
  std::string stream_id_;
  std::string camera_id_;
  // What the last camera event said.
  std::optional<std::string> announced_camera_id_;

  // With B-frames, a frame is judged together with those that follow it but are shown before it.
  PresentationOrder<FrameReport> order_;
  // Frames have been judged, and the backlog has yet to follow.
  bool has_verdict_ = false;
  // The first of those frames that belongs in a clip.
  std::optional<Time> onset_;
  // An alarm has begun among them.
  bool has_new_alarm_ = false;
  bool offline_ = false;
  Time now_ = long_ago;
  bool ended_ = false;
  UtcMapping utc_;

  bool open_ = false;
  std::string cause_;
  // A clip outlasts the gate's closing for as long as another alarm's pre-roll could reach it.
  std::optional<ClipBoundary> clip_;
  guint64 clip_count_ = 0;
  // Every frame since the clip's key frame was to be shown before it.
  bool leading_ = false;
  // The caps of the frames that leave. A clip has one codec and one picture size.
  CapsPtr caps_;
  bool format_changed_ = false;
  bool warned_of_limit_ = false;
  // The memory limit has cost the latest GOP its key frame.
  bool has_dropped_latest_key_ = false;
};

}  // namespace cammeta::gate
