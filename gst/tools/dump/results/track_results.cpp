// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/results/track_results.h"

#include <algorithm>
#include <utility>

#include "meta/structure.h"
#include "record/clock.h"

namespace cammeta::dump {

TrackResults::TrackResults(const TrackContext& context, unsigned number, Summary& summary)
    : context_(context),
      options_(context.options),
      number_(number),
      summary_(summary),
      list_timer_(options_.zone),
      list_state_(context.earlier_state && number == 1 ? *context.earlier_state : own_state_),
      order_(context.location.is_live(),
             [this](const Record& record, GstClockTime time) { analyze(record, time); }),
      timer_(options_.zone),
      events_(options_.trigger) {
  const bool is_named = context.purpose == Purpose::named_input;
  lists_ = is_named ? options_.shows_records() : context.purpose == Purpose::list_records;
  analyzes_ = is_named ? options_.needs_events() || options_.srt : !lists_;
  if (is_named ? !options_.timeline.empty() : analyzes_) recording_.emplace();
  if (options_.srt && number == 1) subtitles_.emplace();
}

void TrackResults::add(const GstStructure* structure, GstClockTime stream_time) {
  has_records_ = true;
  // A plain list in JSON is written from the structure, so it need not pay for a record.
  const bool selects = options_.changes || options_.trigger || options_.range.is_bounded();
  if (options_.json && !analyzes_ && !selects) {
    ++summary_.records;
    return print(RecordLine{structure, record_, {stream_time}});
  }

  read_structure(structure, record_);
  has_clock_ = has_clock_ || wall_clock(record_);
  summary_.identify(record_);
  if (lists_) list(structure, stream_time);
  if (analyzes_) order_.add(record_, stream_time);
}

bool TrackResults::is_in_range(const FrameTime& time) const {
  return time.common_us ? options_.range.contains(*time.common_us) : !options_.range.is_bounded();
}

void TrackResults::list(const GstStructure* structure, GstClockTime stream_time) {
  const FrameTime time = list_timer_.time_of(record_, stream_time);
  if (!is_in_range(time)) return;
  if (!analyzes_) ++summary_.records;

  const std::optional<Trigger>& trigger = options_.trigger;
  if (!options_.changes) {
    if (trigger) list_state_.update(record_);
    if (!trigger || trigger->is_on(list_state_)) print(RecordLine{structure, record_, time});
  } else if (list_state_.is_news(record_)) {
    // The change that ends an alarm belongs to the trigger too.
    const bool was_on = !trigger || trigger->is_on(list_state_);
    const FieldSet changed = list_state_.update(record_).fields;
    if (was_on || trigger->is_on(list_state_))
      print(RecordLine{structure, record_, time, &changed});
  }
}

void TrackResults::analyze(const Record& record, GstClockTime stream_time) {
  const FrameTime time = timer_.time_of(record, stream_time);
  if (recording_) recording_->add(record, time);
  if (context_.purpose == Purpose::survey) return;
  report(events_.add(record, time));
  if (!is_in_range(time)) return;
  summary_.add(record, time);
  if (subtitles_) subtitle(record, time);
}

void TrackResults::report(const std::vector<Event>& events) {
  for (const Event& event : events) {
    if (recording_) recording_->add(event);
    if (context_.purpose != Purpose::named_input || !event.touches(options_.range)) continue;
    ++summary_.events[std::string(event.alarm.kind())];
    if (options_.events) print(event);
  }
}

void TrackResults::subtitle(const Record& record, const FrameTime& time) {
  std::vector<Alarm> alarms;
  for (const Event& event : events_.open()) {
    // Many rules are on all day, and their names are long.
    if (event.alarm.field != &fields::rules || options_.trigger) alarms.push_back(event.alarm);
  }
  context_.output.write(subtitles_->add(record, time, std::move(alarms)),
                        context_.location.is_live());
}

void TrackResults::finish() {
  order_.flush();
  report(events_.finish());
  if (subtitles_) context_.output.write(subtitles_->finish(), false);
}

void TrackResults::restart() {
  order_.restart();
  report(events_.finish());
  list_state_.reset();
  list_timer_ = timer_ = FrameTimer(options_.zone);
}

std::optional<Recording> TrackResults::take_recording() {
  if (!recording_ || !has_records_) return std::nullopt;
  Recording recording = recording_->finish(events_.first_reports());
  recording.source = context_.location.name();
  recording.track = number();
  recording.camera = summary_.camera();
  recording.vendor = summary_.identity.get(fields::vendor).value_or("");
  recording.text = summary_.identity.get(fields::text).value_or("");
  recording.records = summary_.records;
  return recording;
}

}  // namespace cammeta::dump
