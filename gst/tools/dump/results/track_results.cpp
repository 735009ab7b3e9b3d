// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/results/track_results.h"

#include <algorithm>
#include <utility>

#include "meta/structure.h"
#include "record/merge.h"
#include "tools/dump/archive/folder_walk.h"

namespace cammeta::dump {

TrackResults::TrackResults(const TrackContext& context, unsigned number, Summary& summary)
    : context_(context),
      options_(context.options),
      number_(number),
      summary_(summary),
      analyzes_(context.purpose == Purpose::named_input
                    ? options_.needs_events() || options_.srt
                    : context.purpose == Purpose::collect_events),
      order_(context.location.is_live(),
             [this](const Record& record, GstClockTime time) {
               time_and_analyze(record, time, false);
             }),
      timer_(context.new_timer()),
      wait_(context.location, options_.range.is_bounded()),
      events_(options_.trigger) {
  const bool is_named = context.purpose == Purpose::named_input;
  if (is_named ? options_.shows_records() : !analyzes_) {
    list_.emplace(context, number == 1, [this](const RecordLine& line) { print(line); });
  }
  if (is_named ? !options_.timeline.empty() : analyzes_) recording_.emplace();
  if (options_.srt && number == 1) subtitles_.emplace();
}

void TrackResults::add(const TimedRecord& timed) {
  // A plain list in JSON is written from the structure, so it need not pay for a record.
  const bool selects = options_.changes || options_.trigger || options_.range.is_bounded() ||
                       !options_.camera.empty();
  if (options_.json && !analyzes_ && !selects && has_metadata_) {
    return print(RecordLine{timed.record, record_, {timed.stream_time}});
  }

  read_structure(timed.record, record_);
  identify(record_);
  if (list_) list_->add(timed, record_);
  if (analyzes_) order_.add(record_, timed.stream_time);
}

void TrackResults::add(const Record& record, GstClockTime stream_time, bool repeats) {
  if (!repeats) identify(record);
  time_and_analyze(record, stream_time, repeats);
}

void TrackResults::identify(const Record& record) {
  has_records_ = true;
  has_metadata_ = has_metadata_ || !is_receipt_only(record);
  has_clock_ = has_clock_ || cammeta::has_clock(record) || record.has(fields::received_unix_us);
  summary_.identify(record);
}

void TrackResults::time_and_analyze(const Record& record, GstClockTime stream_time, bool repeats) {
  const FrameTime time = timer_.time_of(record, stream_time);
  if (wait_.is_over()) return analyze(record, time, repeats);
  if (wait_.holds(timer_, time) && held_.add(record, stream_time)) return;
  release_held_records();
  analyze(record, timer_.time_of(record, stream_time), false);
}

void TrackResults::release_held_records() {
  wait_.end();
  const RecordSeries series = held_.take();
  auto table = read_series_table(series.table).value_or(std::vector<Record>());
  replay_series(table, series.items, series.origin_us, UINT64_MAX,
                [this](const Record& record, GstClockTime stream_time, bool repeats) {
                  analyze(record, timer_.time_of(record, stream_time), repeats);
                });
}

void TrackResults::analyze(const Record& record, const FrameTime& time, bool repeats) {
  if (recording_) recording_->add(record, time);
  repeats ? events_.advance(time) : report(events_.add(record, time));
  const bool is_in_range = context_.is_in_range(time);
  const bool follows_one_in_range = std::exchange(was_in_range_, is_in_range);
  if (!is_in_range) return;
  // A camera's summary needs only the count.
  if (context_.purpose == Purpose::collect_events) return void(++summary_.records);
  repeats&& follows_one_in_range ? summary_.add_repeat(time) : summary_.add(record, time);
  if (subtitles_ && is_wanted()) subtitle(record, time);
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
  for (const Event& event : events_.open()) alarms.push_back(event.alarm);
  context_.output.write(subtitles_->add(record, time, std::move(alarms)),
                        context_.location.is_live());
}

void TrackResults::end_events() {
  release_held_records();
  report(events_.finish());
}

void TrackResults::finish() {
  if (list_) list_->flush();
  if (list_ && !analyzes_) summary_.records = list_->records_in_range();
  order_.flush();
  end_events();
  if (subtitles_) context_.output.write(subtitles_->finish(), false);
}

void TrackResults::restart() {
  if (list_) list_->restart();
  order_.restart();
  end_events();
  timer_ = context_.new_timer();
}

CameraLabel TrackResults::label() const {
  const Location& location = context_.location;
  return CameraLabel::of(summary_.identity,
                         location.is_live() ? location.name() : folder_of(location.name()),
                         number());
}

// In a folder the archive chooses, because it knows all the cameras.
bool TrackResults::is_wanted() const {
  return options_.camera.empty() || context_.purpose != Purpose::named_input ||
         is_camera_called(label().name(), options_.camera);
}

std::optional<Recording> TrackResults::take_recording() {
  if (!recording_ || !has_records_ || !is_wanted()) return std::nullopt;
  Recording recording = recording_->finish(events_.first_reports());
  recording.source = context_.location.name();
  recording.track = number();
  recording.label = label();
  recording.vendor = summary_.identity.get(fields::vendor).value_or("");
  recording.text = summary_.identity.get(fields::text).value_or("");
  recording.records = summary_.records;
  return recording;
}

}  // namespace cammeta::dump
