// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/video_gate.h"

#include <algorithm>
#include <atomic>

#include "meta/meta.h"

namespace cammeta::gate {
namespace {

std::atomic<guint64> clips_in_process = 0;

std::string seconds(GstClockTime time) {
  return StringPtr(g_strdup_printf("%g s", static_cast<double>(time) / GST_SECOND)).get();
}

std::string external_is_not_recorded(const std::string& name) {
  return "The alarm \"external-" + name + "\" is not recorded";
}

guint64 clock_time(Time time) { return static_cast<guint64>(std::max<Time>(time, 0)); }

}  // namespace

void VideoGate::set_settings(GateSettings settings, bool is_live) {
  if (settings.trigger_text != settings_.trigger_text) policy_.restart_timeout();
  settings_ = std::move(settings);
  if (settings_.on_silence == OnSilence::automatic) {
    settings_.on_silence = is_live ? OnSilence::open : OnSilence::close;
  }
}

std::string VideoGate::set_external(const std::string& name) {
  CAMMETA_DEBUG(notices_, "the external alarm is now \"%s\"", name.c_str());
  external_.set(name);
  const bool has_had_frame = announced_camera_id_.has_value();
  if (is_flowing() && (has_had_frame || !name.empty())) return "";
  // A pulse must not wait for the camera, and open the gate hours after its time.
  const std::vector<std::string> missed = external_.take_missed();
  if (!is_flowing() && !name.empty()) {
    return external_is_not_recorded(name) +
           " for as long as the camera is offline or the stream has ended";
  }
  if (!is_flowing() || missed.empty()) return "";
  return external_is_not_recorded(missed.front()) + ", because no key frame has come yet";
}

void VideoGate::take(Item item) {
  BacklogEntry entry = backlog_.stamp(std::move(item));
  if (entry.timed) {
    take_frame(std::move(entry));
  } else {
    take_event(std::move(entry));
  }
  if (backlog_.bytes() > settings_.max_size_bytes) enforce_limit();
  while (!backlog_.empty() && !backlog_.front().timed) pass_front();
  backlog_.preroll(decisions_.items);
}

void VideoGate::take_event(BacklogEntry entry) {
  if (GstEvent* start = as_event(entry.item, GST_EVENT_STREAM_START)) {
    const gchar* id = nullptr;
    gst_event_parse_stream_start(start, &id);
    if (ended_ || stream_id_ != id) {
      CAMMETA_DEBUG(notices_, "a new stream starts, with no alarm known");
      drain();
      parameter_sets_.clear();
    }
    stream_id_ = id;
    ended_ = false;
  } else if (as_event(entry.item, GST_EVENT_EOS)) {
    CAMMETA_DEBUG(notices_, "the stream has ended, which ends its alarms and the clip");
    end_video();
    ended_ = true;
  } else if (is_offline_event(entry.item)) {
    CAMMETA_DEBUG(notices_, "the camera is offline, which ends its alarms and the clip");
    end_video();
    offline_ = true;
  } else if (as_event(entry.item, GST_EVENT_SEGMENT_DONE) ||
             as_event(entry.item, GST_EVENT_STREAM_GROUP_DONE)) {
    settle();
  }
  backlog_.push(std::move(entry));
}

void VideoGate::take_frame(BacklogEntry entry) {
  if (entry.key && entry.start < now_ - max_jitter) {
    CAMMETA_DEBUG(notices_,
                  "the running time steps back to %" GST_STIME_FORMAT ", so the gate starts again",
                  GST_STIME_ARGS(entry.start));
    drain();
    rewind();
  }
  GstBuffer* buffer = as_buffer(entry.item);
  offline_ = offline_ && !buffer;
  if (offline_) {
    // These gaps keep the time moving. They are no silence to warn of, and no pre-roll to hold.
    now_ = std::max(now_, entry.start);
    return backlog_.drop(std::move(entry), decisions_.items);
  }

  // A frame that is shown after all before it completes their run of B-frames, and so do a key
  // frame and a gap. The verdict on that run must not take this frame with it.
  const bool starts_run = entry.start >= now_ || entry.key || !buffer;
  if (starts_run) settle();
  // A change within a run would make the external alarm flicker in the order of presentation.
  if (starts_run && buffer) external_.apply_changes();
  has_dropped_latest_key_ = has_dropped_latest_key_ && !entry.key;
  now_ = std::max(now_, entry.start);
  order_.add(entry.start,
             {entry.start, buffer ? read_record(entry.item, entry.start) : std::nullopt,
              external_.words()},
             [this](const FrameReport& report) { judge(report); });
  backlog_.push(std::move(entry));
  if (!buffer || order_.empty()) settle();
}

std::optional<Record> VideoGate::read_record(Item& frame, Time time) {
  Record record;
  const bool has_record = read_meta(as_buffer(frame), record);
  utc_.note(time / ns_per_us, frame_unix_us(record, reference_time_us(as_buffer(frame))));
  if (const auto id = record.get(fields::camera_id)) camera_id_ = *id;
  if (announced_camera_id_ != camera_id_) {
    announced_camera_id_ = camera_id_;
    decisions_.items.push_back(take_item(new_camera_event(camera_id_).release()));
  }
  external_.write_rules(frame, record);
  if (!has_record || record.is(fields::held)) return std::nullopt;
  return record;
}

void VideoGate::judge(const FrameReport& report) {
  const bool was_silent = policy_.is_silent();
  const bool is_wanted = policy_.update(report.record, report.external, report.time, settings_);
  CAMMETA_LOG(notices_, "frame at %" GST_STIME_FORMAT ": %s", GST_STIME_ARGS(report.time),
              is_wanted ? policy_.cause().c_str() : "not wanted");
  has_verdict_ = true;
  has_new_alarm_ = has_new_alarm_ || policy_.has_new_cause();
  if (is_wanted && !onset_) {
    onset_ = report.time;
    if (!open_) cause_ = policy_.cause();
  }
  if (policy_.is_silent() && !was_silent) {
    warn_of_silence("for " + seconds(settings_.timeout) + " (timeout)");
  }
  if (was_silent && !policy_.is_silent())
    CAMMETA_DEBUG(notices_, "the camera reports alarms again");
}

bool VideoGate::records_silence() const {
  return settings_.on_silence == OnSilence::open && settings_.timeout > 0;
}

// A silence is known only after the timeout, and is then recorded from its start.
Time VideoGate::earliest_start(Time onset) const {
  const Time pre_roll_start = onset - to_time(settings_.pre_roll);
  if (!records_silence()) return pre_roll_start;
  return std::min(pre_roll_start, policy_.silence_start().value_or(forever));
}

// Otherwise a camera with no alarms that keeps failing within the timeout would never be recorded.
void VideoGate::record_unconfirmed_silence() {
  if (open_ || !records_silence() || !policy_.has_never_heard() || backlog_.keys().empty()) return;
  warn_of_silence("before its video ended");
  cause_ = RecordingPolicy::silence;
  open(now_);
  while (!backlog_.empty()) pass_front();
}

void VideoGate::warn_of_silence(const std::string& how_long) {
  warn("The camera has sent no \"" + settings_.trigger.words() + "\" field " + how_long +
           ": recording " + (records_silence() ? "everything" : "nothing") + " during this silence",
       "Check that the camera has this alarm and its metadata turned on, and that a parse "
       "element comes before the gate. The on-silence property chooses what happens.");
}

void VideoGate::warn_of_unrecorded_alarm(Time onset) {
  std::string when = "running time " + seconds(clock_time(onset));
  if (const auto unix_us = utc_.unix_us_at(onset / ns_per_us)) {
    const Owned<GDateTime, g_date_time_unref> utc(
        g_date_time_new_from_unix_utc(*unix_us / G_USEC_PER_SEC));
    if (utc) when = StringPtr(g_date_time_format_iso8601(utc.get())).get();
  }
  const std::string text = "The alarm \"" + policy_.cause() + "\" at " + when +
                           " is not recorded before the next key frame, because ";
  if (has_dropped_latest_key_) {
    warn(text + "its GOP does not fit in max-size-bytes",
         "Raise max-size-bytes, or shorten the camera's key frame interval.");
  } else {
    warn(text + "no key frame has come yet", "A clip can start only with a key frame.");
  }
}

// Judges the frames that wait for their B-frames, and opens or closes the gate for them.
void VideoGate::settle() {
  order_.flush([this](const FrameReport& report) { judge(report); });
  if (!std::exchange(has_verdict_, false)) return;
  const std::optional<Time> onset = std::exchange(onset_, std::nullopt);
  if (!onset) close();
  if (!open_) trim(earliest_start(onset.value_or(now_)));
  if (!open_ && onset) open(*onset);
  if (std::exchange(has_new_alarm_, false) && !open_ && onset) warn_of_unrecorded_alarm(*onset);
  while (open_ && !backlog_.empty()) pass_front();
}

// Leaves the last key frame at or before that time in front, if there is one.
void VideoGate::trim(Time pre_roll_start) {
  const std::deque<Time>& keys = backlog_.keys();
  if (!keys.empty() && keys.front() <= pre_roll_start) end_clip();
  if (clip_) return;
  while (!backlog_.empty() &&
         (!backlog_.front().key || (keys.size() > 1 && keys[1] <= pre_roll_start))) {
    drop_to_next_key();
  }
}

void VideoGate::open(Time onset) {
  const bool continues = clip_.has_value();
  // With no key frame yet, a later frame tries again.
  if (!continues && backlog_.empty()) return;
  const Time start = continues ? backlog_.position() : backlog_.front().start;
  CAMMETA_DEBUG(notices_, "opening for %s at %" GST_STIME_FORMAT "%s", cause_.c_str(),
                GST_STIME_ARGS(onset),
                continues ? ", within the pre-roll of the last clip, which goes on" : "");
  open_ = true;
  post_state(start, gst_structure_new("cammeta-gate", "trigger-running-time", G_TYPE_UINT64,
                                      clock_time(onset), "continues", G_TYPE_BOOLEAN,
                                      static_cast<gboolean>(continues), nullptr));
  if (!continues) start_clip();
}

void VideoGate::start_clip() {
  const Time time = backlog_.front().start;
  ClipStart clip{.number = clip_count_++,
                 .serial = clips_in_process++,
                 .time = time,
                 .age = std::max<Time>(now_ - time, 0),
                 .unix_us = utc_.unix_us_at(time / ns_per_us),
                 .camera_id = camera_id_,
                 .trigger = cause_};
  CAMMETA_DEBUG(notices_, "clip %" G_GUINT64_FORMAT " starts at %" GST_STIME_FORMAT, clip.number,
                GST_STIME_ARGS(time));
  clip_ = ClipBoundary{time, std::move(clip), true};
  format_changed_ = false;
  decisions_.boundaries.push_back(*clip_);
  decisions_.items.push_back(clip_->event());
  BacklogEntry key_frame = pop();
  parameter_sets_.complete(key_frame.item);
  leading_ = GST_BUFFER_PTS_IS_VALID(as_buffer(key_frame.item));
  backlog_.pass(std::move(key_frame), decisions_.items);
}

void VideoGate::close() {
  if (!open_) return;
  CAMMETA_DEBUG(notices_, "closing at %" GST_STIME_FORMAT, GST_STIME_ARGS(backlog_.position()));
  open_ = false;
  post_state(backlog_.position(), gst_structure_new_empty("cammeta-gate"));
}

void VideoGate::end_clip() {
  if (!clip_) return;
  const ClipBoundary end{backlog_.position(), clip_->clip, false};
  CAMMETA_DEBUG(notices_, "the clip ends at %" GST_STIME_FORMAT, GST_STIME_ARGS(end.time));
  clip_.reset();
  decisions_.boundaries.push_back(end);
  decisions_.items.push_back(end.event());
}

void VideoGate::end_video() {
  settle();
  record_unconfirmed_silence();
  for (const std::string& name : external_.take_missed()) {
    warn(external_is_not_recorded(name) + ", because no frame came after it",
         "The camera has gone offline, or the stream has ended.");
  }
  drain();
}

void VideoGate::drain() {
  settle();
  close();
  end_clip();
  while (!backlog_.empty()) drop_to_next_key();
  policy_ = {};
  order_ = {};
  utc_.reset();
  external_.forget_camera_rules();
  has_new_alarm_ = has_dropped_latest_key_ = false;
}

void VideoGate::rewind() {
  backlog_.rewind();
  now_ = long_ago;
  decisions_.boundaries.clear();
  decisions_.rewound = true;
}

void VideoGate::flush() {
  // The frames are lost, but not the parameter sets that they carry.
  order_ = {};
  drain();
  std::erase_if(decisions_.items, [](const Item& item) { return !GST_IS_MESSAGE(item.get()); });
  backlog_.flush();
  rewind();
  announced_camera_id_.reset();
  ended_ = offline_ = false;
}

void VideoGate::stop() {
  flush();
  backlog_ = {};
  parameter_sets_ = {};
  stream_id_.clear();
  camera_id_.clear();
  external_.take_missed();
  caps_.reset();
  warned_of_limit_ = false;
}

Time VideoGate::decided() const {
  if (ended_) return forever;
  if (clip_ || backlog_.empty()) return backlog_.position();
  return backlog_.front().start;
}

void VideoGate::enforce_limit() {
  settle();
  if (backlog_.bytes() <= settings_.max_size_bytes) return;
  CAMMETA_DEBUG(notices_, "the pre-roll exceeds max-size-bytes, so its oldest GOP is dropped");
  end_clip();
  while (backlog_.bytes() > settings_.max_size_bytes) drop_to_next_key();
  has_dropped_latest_key_ = backlog_.keys().empty();
  if (std::exchange(warned_of_limit_, true)) return;
  warn("The pre-roll of " + seconds(settings_.pre_roll) + " does not fit in the limit of " +
           std::to_string(settings_.max_size_bytes) + " bytes (max-size-bytes): clips start later",
       "Raise max-size-bytes, or shorten pre-roll, timeout or the camera's key frame interval.");
}

void VideoGate::drop_to_next_key() {
  CAMMETA_LOG(notices_, "dropping the GOP at %" GST_STIME_FORMAT,
              GST_STIME_ARGS(backlog_.front().start));
  do {
    backlog_.drop(pop(), decisions_.items);
  } while (!backlog_.empty() && !backlog_.front().key);
}

BacklogEntry VideoGate::pop() {
  const Item& item = backlog_.front().item;
  parameter_sets_.observe(item);
  if (GstCaps* caps = as_caps(item)) {
    format_changed_ = format_changed_ || (caps_ && !same_format(caps_.get(), caps));
    caps_.reset(gst_caps_ref(caps));
  }
  return backlog_.pop();
}

void VideoGate::pass_front() {
  if (format_changed_ && backlog_.front().key) {
    CAMMETA_DEBUG(notices_, "the codec or the picture size has changed, which needs a new clip");
    end_clip();
    return start_clip();
  }
  BacklogEntry entry = pop();
  // In an open GOP, frames that are shown before the key frame need the GOP before it.
  if (leading_ && clip_ && as_buffer(entry.item)) {
    const bool stamped = GST_BUFFER_PTS_IS_VALID(as_buffer(entry.item));
    leading_ = stamped && !entry.key && entry.start < clip_->time;
    if (leading_) {
      CAMMETA_LOG(notices_, "dropping a picture that needs the GOP before the clip");
      return;
    }
  }
  backlog_.pass(std::move(entry), decisions_.items);
}

void VideoGate::post_state(Time time, GstStructure* message) {
  gst_structure_set(message, "open", G_TYPE_BOOLEAN, static_cast<gboolean>(open_), "running-time",
                    G_TYPE_UINT64, clock_time(time), "trigger", G_TYPE_STRING, cause_.c_str(),
                    nullptr);
  if (const auto unix_us = utc_.unix_us_at(time / ns_per_us)) {
    gst_structure_set(message, "unix-us", G_TYPE_INT64, *unix_us, nullptr);
  }
  decisions_.items.push_back(
      take_item(gst_message_new_element(GST_OBJECT(notices_.element()), message)));
}

void VideoGate::warn(const std::string& text, const std::string& advice) {
  const ErrorPtr error(
      g_error_new_literal(GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, text.c_str()));
  decisions_.items.push_back(take_item(
      gst_message_new_warning(GST_OBJECT(notices_.element()), error.get(), advice.c_str())));
}

}  // namespace cammeta::gate
