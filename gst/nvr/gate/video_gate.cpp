#include "nvr/gate/video_gate.h"

#include "meta/meta.h"

namespace cammeta::gate {
namespace {

// More B-frames in a row than any codec allows.
constexpr std::size_t max_unsettled = 32;
constexpr Time ns_per_us = GST_USECOND;

std::string seconds(GstClockTime time) {
  return StringPtr(g_strdup_printf("%g s", static_cast<double>(time) / GST_SECOND)).get();
}

guint64 clock_time(Time time) { return static_cast<guint64>(std::max<Time>(time, 0)); }

}  // namespace

void VideoGate::take(Item item) {
  Entry entry = backlog_.stamp(std::move(item));
  if (entry.timed) {
    take_frame(std::move(entry));
  } else {
    take_event(std::move(entry));
  }
  if (backlog_.bytes() > settings_.max_size_bytes) enforce_limit();
  while (!backlog_.empty() && !backlog_.front().timed) pass_front();
  backlog_.preroll(decisions_.items);
}

void VideoGate::take_event(Entry entry) {
  if (GstEvent* start = as_event(entry.item, GST_EVENT_STREAM_START)) {
    const gchar* id = nullptr;
    gst_event_parse_stream_start(start, &id);
    if (ended_ || stream_id_ != id) {
      drain();
      parameter_sets_.clear();
    }
    stream_id_ = id;
    ended_ = false;
  } else if (as_event(entry.item, GST_EVENT_EOS)) {
    drain();
    ended_ = true;
  } else if (as_event(entry.item, GST_EVENT_SEGMENT_DONE) ||
             as_event(entry.item, GST_EVENT_STREAM_GROUP_DONE)) {
    settle();
  }
  backlog_.push(std::move(entry));
}

void VideoGate::take_frame(Entry entry) {
  if (entry.key && entry.start < now_ - max_jitter) {
    drain();
    rewind();
  }
  GstBuffer* buffer = as_buffer(entry.item);
  if (entry.start >= now_) {
    settle();
    now_ = entry.start;
  } else if (buffer && !entry.key) {
    reorders_ = true;
  }
  unsettled_.push_back({entry.start, buffer ? read(buffer, entry.start) : Reading{}});
  backlog_.push(std::move(entry));
  if (!reorders_ || !buffer || unsettled_.size() == max_unsettled) settle();
}

Reading VideoGate::read(GstBuffer* buffer, Time time) {
  if (!read_meta(buffer, record_)) return {};
  const auto reference = reference_time_us(buffer);
  if (const auto utc = reference ? reference : record_.get(fields::unix_us)) {
    utc_lead_us_ = *utc - time / ns_per_us;
  }
  return record_.is(fields::held) ? Reading{} : settings_.trigger.read(record_);
}

void VideoGate::settle() {
  if (unsettled_.empty()) return;
  std::ranges::sort(unsettled_, {}, &Moment::time);
  std::optional<Time> onset;
  for (const Moment& moment : unsettled_) {
    const bool was_silent = alarm_.silent();
    if (alarm_.update(moment.reading, moment.time, settings_) && !onset) {
      onset = moment.time;
      if (!open_) cause_ = alarm_.cause() ? settings_.trigger.names(alarm_.cause()) : "silence";
    }
    if (alarm_.silent() && !was_silent) {
      warn("The camera has sent no \"" + settings_.trigger.names() + "\" field for " +
               seconds(settings_.timeout) + " (timeout): " +
               (settings_.on_silence == OnSilence::open ? "recording everything"
                                                        : "recording nothing") +
               " during this silence",
           "Check that the camera has this alarm and its metadata turned on, and that a parse "
           "element comes before the gate. The on-silence property chooses what happens.");
    }
  }
  unsettled_.clear();

  if (!onset) close();
  if (!open_) trim(onset.value_or(now_) - to_time(settings_.pre_roll));
  if (!open_ && onset) open(*onset);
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
  open_ = true;
  post_state(start, gst_structure_new("cammeta-gate", "trigger-running-time", G_TYPE_UINT64,
                                      clock_time(onset), "continues", G_TYPE_BOOLEAN,
                                      static_cast<gboolean>(continues), nullptr));
  if (!continues) start_clip();
}

void VideoGate::start_clip() {
  clip_ = Mark{backlog_.front().start, clip_count_++, true};
  format_changed_ = false;
  decisions_.marks.push_back(*clip_);
  decisions_.items.push_back(clip_->event());
  Entry key_frame = pop();
  parameter_sets_.complete(key_frame.item);
  backlog_.pass(std::move(key_frame), decisions_.items);
  leading_ = true;
}

void VideoGate::close() {
  if (!open_) return;
  open_ = false;
  post_state(backlog_.position(), gst_structure_new_empty("cammeta-gate"));
}

void VideoGate::end_clip() {
  if (!clip_) return;
  const Mark end{backlog_.position(), clip_->clip, false};
  clip_.reset();
  decisions_.marks.push_back(end);
  decisions_.items.push_back(end.event());
}

void VideoGate::drain() {
  settle();
  close();
  end_clip();
  while (!backlog_.empty()) drop_to_next_key();
  alarm_ = {};
  utc_lead_us_.reset();
  reorders_ = false;
}

void VideoGate::rewind() {
  backlog_.rewind();
  now_ = long_ago;
  decisions_.marks.clear();
  decisions_.rewound = true;
}

void VideoGate::flush() {
  // The frames are lost, but not the parameter sets that they carry.
  unsettled_.clear();
  drain();
  std::erase_if(decisions_.items, [](const Item& item) { return !GST_IS_MESSAGE(item.get()); });
  backlog_.flush();
  rewind();
  ended_ = false;
}

void VideoGate::stop() {
  flush();
  backlog_ = {};
  parameter_sets_ = {};
  stream_id_.clear();
  caps_.reset();
  warned_of_limit_ = false;
}

void VideoGate::trigger_changed() {
  alarm_.forget_alarms();
  for (Moment& moment : unsettled_) moment.reading = {};
}

Time VideoGate::decided() const {
  if (ended_) return forever;
  if (clip_ || backlog_.empty()) return backlog_.position();
  return backlog_.front().start;
}

void VideoGate::enforce_limit() {
  settle();
  if (backlog_.bytes() <= settings_.max_size_bytes) return;
  end_clip();
  while (backlog_.bytes() > settings_.max_size_bytes) drop_to_next_key();
  if (std::exchange(warned_of_limit_, true)) return;
  warn("The pre-roll of " + seconds(settings_.pre_roll) + " does not fit in the limit of " +
           std::to_string(settings_.max_size_bytes) + " bytes (max-size-bytes): clips start later",
       "Raise max-size-bytes, or shorten pre-roll or the camera's key frame interval.");
}

void VideoGate::drop_to_next_key() {
  do {
    backlog_.drop(pop(), decisions_.items);
  } while (!backlog_.empty() && !backlog_.front().key);
}

Entry VideoGate::pop() {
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
    end_clip();
    return start_clip();
  }
  Entry entry = pop();
  // In an open GOP, frames that are shown before the key frame need the GOP before it.
  if (leading_ && clip_ && as_buffer(entry.item)) {
    const bool stamped = GST_BUFFER_PTS_IS_VALID(as_buffer(entry.item));
    leading_ = stamped && !entry.key && entry.start < clip_->time;
    if (leading_) return;
  }
  backlog_.pass(std::move(entry), decisions_.items);
}

void VideoGate::post_state(Time time, GstStructure* message) {
  gst_structure_set(message, "open", G_TYPE_BOOLEAN, static_cast<gboolean>(open_), "running-time",
                    G_TYPE_UINT64, clock_time(time), "trigger", G_TYPE_STRING, cause_.c_str(),
                    nullptr);
  if (utc_lead_us_) {
    gst_structure_set(message, "unix-us", G_TYPE_INT64, *utc_lead_us_ + time / ns_per_us, nullptr);
  }
  decisions_.items.push_back(take_item(gst_message_new_element(GST_OBJECT(element_), message)));
}

void VideoGate::warn(const std::string& text, const std::string& advice) {
  const ErrorPtr error(
      g_error_new_literal(GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, text.c_str()));
  decisions_.items.push_back(
      take_item(gst_message_new_warning(GST_OBJECT(element_), error.get(), advice.c_str())));
}

}  // namespace cammeta::gate
