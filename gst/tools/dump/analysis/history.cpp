// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/history.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <string_view>
#include <tuple>

namespace cammeta::dump {
namespace {

using Recordings = std::vector<const Recording*>;

// Snapshots that lie further apart than this were taken on an alarm, not on a timer.
constexpr std::int64_t longest_snapshot_step_us = 3 * G_TIME_SPAN_MINUTE;

// An event of one recording, on its way to being joined to others.
struct EventPart : JoinedEvent {
  // It was on at the end of its file, and another file follows without a gap.
  bool may_continue = false;

  Period span() const { return *event.span(); }
};

// Records that lie further apart than this have a gap between them. A camera that stores one
// picture a file shows its usual step only between its files.
std::int64_t longest_step_of(const Recordings& in_order) {
  std::vector<std::int64_t> steps;
  for (std::size_t i = 0; i < in_order.size(); ++i) {
    const Recording& recording = *in_order[i];
    std::int64_t step = recording.longest_step_us;
    if (recording.span().length_us() == 0 && i + 1 < in_order.size()) {
      const std::int64_t to_next = in_order[i + 1]->span().start_us - recording.span().end_us;
      step = std::max(step, std::min(3 * to_next, longest_snapshot_step_us));
    }
    steps.push_back(step);
  }
  const auto median = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, median);
  return *median;
}

// Carries an event that is still on at the end of its file to the first record of the following
// files that says anything about its alarm.
void carry_on(EventPart& part, std::span<const Recording* const> following, std::int64_t step_us) {
  for (const Recording* next : following) {
    const std::int64_t end_us = part.span().end_us;
    const std::int64_t distance_us = next->span().start_us - end_us;
    if (distance_us > std::max(step_us, next->longest_step_us)) return;
    if (distance_us < 0 && next->span().end_us <= end_us) continue;

    const auto report = next->first_reports.find(part.event.alarm, next->first);
    if (const FrameTime& end = report ? *report : next->last; end.common_us >= end_us) {
      part.event.end = end;
      part.end_in = next;
    }
    if (report) {
      part.event.unfinished = false;
      part.may_continue = true;
      return;
    }
  }
}

// `next` starts no earlier than `part`.
bool belong_together(const EventPart& part, const EventPart& next) {
  if (part.event.alarm != next.event.alarm) return false;
  if (part.may_continue && next.event.already_on && next.span().start_us <= part.span().end_us) {
    return true;
  }
  // Files overlap when clips have a pre-roll, or a camera's second stream is recorded too.
  if (next.start_in == part.start_in) return false;
  return next.span().start_us < part.span().end_us || next.span() == part.span();
}

std::vector<JoinedEvent> join_events(const Recordings& in_order, std::int64_t step_us) {
  std::vector<EventPart> parts;
  for (std::size_t i = 0; i < in_order.size(); ++i) {
    for (const Event& event : in_order[i]->events) {
      EventPart& part = parts.emplace_back(EventPart{{event, in_order[i], in_order[i]}});
      if (event.unfinished) carry_on(part, std::span(in_order).subspan(i + 1), step_us);
    }
  }
  std::ranges::stable_sort(parts, {}, [](const EventPart& part) {
    return std::tie(part.event.alarm, part.event.start.common_us);
  });

  std::vector<JoinedEvent> events;
  for (auto part = parts.begin(); part != parts.end();) {
    EventPart whole = *part;
    for (++part; part != parts.end() && belong_together(whole, *part); ++part) {
      const bool is_open = whole.may_continue || whole.event.unfinished;
      const std::int64_t beyond_us = part->span().end_us - whole.span().end_us;
      if (beyond_us < 0 || (beyond_us == 0 && !is_open)) continue;
      whole.event.end = part->event.end;
      whole.event.unfinished = part->event.unfinished;
      whole.end_in = part->end_in;
      whole.may_continue = part->may_continue;
    }
    events.push_back(static_cast<const JoinedEvent&>(whole));
  }
  return events;
}

// An alarm that is on in the first record of a file began there, if the file before had it off.
void settle_starts(std::vector<JoinedEvent>& events, const std::vector<Period>& covered) {
  for (JoinedEvent& joined : events) {
    if (!joined.event.already_on) continue;
    joined.event.already_on = std::ranges::binary_search(covered, joined.start_in->span().start_us,
                                                         {}, &Period::start_us);
  }
}

void add_timed(CameraHistory& history, Recordings& recordings, const Period& range) {
  std::ranges::stable_sort(recordings, {}, [](const Recording* recording) {
    return std::pair(recording->span().start_us, recording->span().end_us);
  });
  const std::int64_t step_us = longest_step_of(recordings);
  std::vector<Period> covered;
  for (const Recording* recording : recordings) {
    covered.insert(covered.end(), recording->covered.begin(), recording->covered.end());
  }
  join_periods(covered, step_us);

  history.events = join_events(recordings, step_us);
  settle_starts(history.events, covered);
  std::erase_if(history.events,
                [&](const JoinedEvent& each) { return !each.event.touches(range); });
  for (const Period& period : covered) {
    if (range.touches(period)) history.covered.push_back(period.clipped_to(range));
  }
}

CameraHistory join_camera(const Recordings& recordings, const Period& range) {
  CameraHistory history{.camera = recordings.front()->camera};
  Recordings timed;
  std::ranges::copy_if(recordings, std::back_inserter(timed), &Recording::has_clock);
  if (!timed.empty()) add_timed(history, timed, range);

  std::set<std::string_view> files;
  for (const Recording* recording : recordings) {
    if (history.vendor.empty()) history.vendor = recording->vendor;
    if (history.text.empty()) history.text = recording->text;
    history.lacks_utc |= recording->first.local_us && !recording->first.unix_us;
    history.records += recording->records;
    if (recording->records > 0) files.insert(recording->source);
    if (recording->has_clock() || range.is_bounded()) continue;
    for (const Event& event : recording->events) {
      history.events.push_back({event, recording, recording});
    }
  }
  history.files = files.size();
  std::ranges::stable_sort(history.events, starts_before);
  return history;
}

}  // namespace

GstClockTime JoinedEvent::duration() const {
  if (start_in == end_in) return time_between(event.start, event.end);
  return static_cast<GstClockTime>(event.span()->length_us()) * GST_USECOND;
}

std::vector<Period> CameraHistory::gaps() const {
  std::vector<Period> between;
  for (std::size_t i = 1; i < covered.size(); ++i) {
    between.push_back({covered[i - 1].end_us, covered[i].start_us});
  }
  return between;
}

std::int64_t CameraHistory::covered_us() const {
  std::int64_t sum = 0;
  for (const Period& period : covered) sum += period.length_us();
  return sum;
}

std::map<std::string, guint64> CameraHistory::count_events() const {
  std::map<std::string, guint64> counts;
  for (const JoinedEvent& joined : events) ++counts[std::string(joined.event.alarm.kind())];
  return counts;
}

std::vector<CameraHistory> join_recordings(std::span<const Recording* const> recordings,
                                           const Period& range) {
  std::map<std::string_view, Recordings> by_camera;
  for (const Recording* recording : recordings) by_camera[recording->camera].push_back(recording);

  std::vector<CameraHistory> histories;
  for (const auto& [camera, own] : by_camera) {
    CameraHistory history = join_camera(own, range);
    if (history.records > 0 || !history.covered.empty()) histories.push_back(std::move(history));
  }
  return histories;
}

bool starts_before(const JoinedEvent& a, const JoinedEvent& b) {
  const FrameTime& first = a.event.start;
  const FrameTime& second = b.event.start;
  if (first.common_us || second.common_us) {
    return first.common_us.value_or(Period::unbounded) <
           second.common_us.value_or(Period::unbounded);
  }
  return std::tie(a.start_in->source, first.stream_time) <
         std::tie(b.start_in->source, second.stream_time);
}

}  // namespace cammeta::dump
