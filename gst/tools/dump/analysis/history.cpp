// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/analysis/history.h"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <set>
#include <string_view>
#include <tuple>
#include <utility>

namespace cammeta::dump {
namespace {

using Recordings = std::vector<const Recording*>;

// An event of one recording, on its way to being joined to others.
struct EventPart : JoinedEvent {
  // It was on at the end of its file, and another file follows without a gap.
  bool may_continue = false;

  Period span() const { return *event.span(); }
};

// A camera that stores one picture a file shows its usual step only between its files.
std::int64_t snapshot_step_of(const Recordings& in_order) {
  std::vector<std::int64_t> steps;
  std::optional<std::int64_t> last_us;
  for (const Recording* recording : in_order) {
    const Period span = recording->span();
    if (span.length_us() > 0) continue;
    if (last_us) steps.push_back(span.start_us - *last_us);
    last_us = span.start_us;
  }
  if (steps.empty()) return 0;
  const auto median = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, median);
  return 3 * *median;
}

// Another file that lies further from the recording than this has a gap between them. It depends on
// no file that has a length, so a search of a range may leave distant files unread.
std::int64_t reach_of(const Recording& recording, std::int64_t snapshot_step_us) {
  const std::int64_t step_us = recording.span().length_us() == 0 ? snapshot_step_us : 0;
  return std::min(std::max(recording.longest_step_us, step_us), longest_step_between_files_us);
}

std::vector<Period> join_coverage(const Recordings& in_order, std::int64_t snapshot_step_us) {
  std::vector<std::pair<Period, std::int64_t>> parts;
  for (const Recording* recording : in_order) {
    for (const Period& period : recording->covered) {
      parts.emplace_back(period, reach_of(*recording, snapshot_step_us));
    }
  }
  std::ranges::stable_sort(parts, {}, [](const auto& part) { return part.first.start_us; });
  std::vector<Period> covered;
  std::int64_t last_reach_us = 0;
  for (const auto& [period, reach_us] : parts) {
    if (covered.empty() ||
        period.start_us - covered.back().end_us > std::max(reach_us, last_reach_us)) {
      covered.push_back(period);
    }
    if (period.end_us < covered.back().end_us) continue;
    covered.back().end_us = period.end_us;
    last_reach_us = reach_us;
  }
  return covered;
}

// The clock may leap on the way to `end`, which lies in `next`.
void extend_event(Event& event, const Recording& next, const FrameTime& end) {
  const Period added{*event.end.common_us, *end.common_us - 1};
  if (!event.across_steps.empty() || next.covered.size() > 1) {
    event.across_steps = event.periods();
    event.across_steps.push_back(added.clipped_to({added.start_us, next.span().start_us}));
    for (const Period& period : next.covered)
      event.across_steps.push_back(period.clipped_to(added));
    std::erase_if(event.across_steps, [](const Period& period) { return period.length_us() < 0; });
    join_periods(event.across_steps, 1);
  }
  event.end = end;
}

// Carries an event that is still on at the end of its file to the first record of the following
// files that says anything about its alarm.
void carry_on(EventPart& part, std::span<const Recording* const> following,
              std::int64_t snapshot_step_us) {
  for (const Recording* next : following) {
    const std::int64_t end_us = *part.event.end.common_us;
    const std::int64_t distance_us = next->span().start_us - end_us;
    if (distance_us >
        std::max(reach_of(*part.end_in, snapshot_step_us), reach_of(*next, snapshot_step_us)))
      return;
    if (distance_us < 0 && next->span().end_us <= end_us) continue;

    const auto report = next->first_reports.find(part.event.alarm, next->first);
    if (const FrameTime& end = report ? *report : next->last; end.common_us >= end_us) {
      extend_event(part.event, *next, end);
      part.end_in = next;
    }
    if (report) {
      part.event.unfinished = false;
      part.may_continue = true;
      return;
    }
  }
}

// `next` is of the same alarm as `part`, and starts no earlier.
bool belong_together(const EventPart& part, const EventPart& next) {
  // A clock that leaps ahead during an event must not make it swallow the events that it leaps
  // over.
  const auto holds_next = [&](const Period& on) {
    return on.padded(1).touches(Period::at(next.span().start_us));
  };
  const std::vector<Period>& periods = part.event.across_steps;
  if (!periods.empty() && std::ranges::none_of(periods, holds_next)) return false;
  if (part.may_continue && next.event.already_on && next.span().start_us <= part.span().end_us) {
    return true;
  }
  // Files overlap when clips have a pre-roll, or a camera's second stream is recorded too.
  if (next.start_in == part.start_in) return false;
  return next.span().start_us < part.span().end_us || next.span() == part.span();
}

void merge_into(EventPart& whole, const EventPart& part) {
  if (!whole.event.across_steps.empty() || !part.event.across_steps.empty()) {
    whole.event.across_steps = whole.event.periods();
    std::ranges::copy(part.event.periods(), std::back_inserter(whole.event.across_steps));
    join_periods(whole.event.across_steps, 1);
  }
  const bool is_open = whole.may_continue || whole.event.unfinished;
  const std::int64_t beyond_us = part.span().end_us - whole.span().end_us;
  if (beyond_us < 0 || (beyond_us == 0 && !is_open)) return;
  whole.event.end = part.event.end;
  whole.event.unfinished = part.event.unfinished;
  whole.end_in = part.end_in;
  whole.may_continue = part.may_continue;
}

// Events are large, so what is sorted here and below only points to them.
std::vector<JoinedEvent> join_events(const Recordings& in_order, std::int64_t snapshot_step_us) {
  struct Source {
    std::int64_t start_us;
    const Event* event;
    std::size_t recording;
  };
  std::map<Alarm, std::vector<Source>> by_alarm;
  std::size_t count = 0;
  for (std::size_t i = 0; i < in_order.size(); ++i) {
    count += in_order[i]->events.size();
    for (const Event& event : in_order[i]->events) {
      if (event.span()) by_alarm[event.alarm].push_back({*event.start.common_us, &event, i});
    }
  }

  std::vector<JoinedEvent> events;
  events.reserve(count);
  for (auto& [alarm, sources] : by_alarm) {
    std::ranges::stable_sort(sources, {}, &Source::start_us);
    std::optional<EventPart> whole;
    for (const Source& source : sources) {
      const auto rest = std::span(in_order).subspan(source.recording);
      EventPart part{{*source.event, rest.front(), rest.front()}};
      if (part.event.unfinished) carry_on(part, rest.subspan(1), snapshot_step_us);
      if (whole && belong_together(*whole, part)) {
        merge_into(*whole, part);
        continue;
      }
      if (whole) events.push_back(static_cast<JoinedEvent&&>(*whole));
      whole = std::move(part);
    }
    events.push_back(static_cast<JoinedEvent&&>(*whole));
  }
  return events;
}

void sort_by_start(std::vector<JoinedEvent>& events) {
  std::vector<std::size_t> order(events.size());
  std::iota(order.begin(), order.end(), 0);
  // Comparing these keeps the sort in the cache, which comparing the large events would not.
  std::vector<std::int64_t> starts_us;
  starts_us.reserve(events.size());
  for (const JoinedEvent& each : events) {
    starts_us.push_back(each.event.start.common_us.value_or(Period::unbounded));
  }
  std::ranges::stable_sort(order, [&](std::size_t a, std::size_t b) {
    return starts_us[a] == starts_us[b] ? starts_before(events[a], events[b])
                                        : starts_us[a] < starts_us[b];
  });
  // Each cycle of the permutation is followed once, so no second copy of the events is needed.
  for (std::size_t first = 0; first < order.size(); ++first) {
    if (order[first] == first) continue;
    JoinedEvent displaced = std::move(events[first]);
    std::size_t place = first;
    for (; order[place] != first; place = std::exchange(order[place], place)) {
      events[place] = std::move(events[order[place]]);
    }
    events[place] = std::move(displaced);
    order[place] = place;
  }
}

// An alarm that is on in the first record of a file began there, if the file before had it off.
void settle_starts(std::vector<JoinedEvent>& events, const std::vector<Period>& covered) {
  for (JoinedEvent& joined : events) {
    if (!joined.event.already_on) continue;
    joined.event.already_on = std::ranges::binary_search(covered, joined.start_in->span().start_us,
                                                         {}, &Period::start_us);
  }
}

void add_timed(CameraHistory& history, const Period& range) {
  std::ranges::stable_sort(history.recordings, {}, [](const Recording* recording) {
    return std::pair(recording->span().start_us, recording->span().end_us);
  });
  const std::int64_t snapshot_step_us = snapshot_step_of(history.recordings);
  const std::vector<Period> covered = join_coverage(history.recordings, snapshot_step_us);
  history.events = join_events(history.recordings, snapshot_step_us);
  settle_starts(history.events, covered);
  std::erase_if(history.events,
                [&](const JoinedEvent& each) { return !each.event.touches(range); });
  for (const Period& period : covered) {
    if (range.touches(period)) history.covered.push_back(period.clipped_to(range));
  }
}

CameraHistory join_camera(const Recordings& recordings, const Period& range) {
  CameraHistory history{.camera = recordings.front()->camera};
  std::ranges::copy_if(recordings, std::back_inserter(history.recordings), &Recording::has_clock);
  add_timed(history, range);

  std::set<std::string_view> files;
  const bool has_records = std::ranges::any_of(recordings, &Recording::records);
  for (const Recording* recording : recordings) {
    if (has_records && recording->records == 0) continue;
    if (history.vendor.empty()) history.vendor = recording->vendor;
    if (history.text.empty()) history.text = recording->text;
    history.lacks_utc |= recording->first.local_us && !recording->first.unix_us;
    history.records += recording->records;
    if (has_records) files.insert(recording->source);
    for (const Event& event : recording->events) {
      if (event.span() || range.is_bounded()) continue;
      history.events.push_back({event, recording, recording});
    }
  }
  history.files = files.size();
  sort_by_start(history.events);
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
    if (history.records > 0 || !history.covered.empty() || !history.events.empty()) {
      histories.push_back(std::move(history));
    }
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
