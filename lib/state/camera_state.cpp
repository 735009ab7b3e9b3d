// SPDX-License-Identifier: LGPL-2.1-or-later

#include "state/camera_state.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "record/merge.h"

namespace cammeta {
namespace {

// A camera has a dozen alarms, among which a scan is several times as fast as a binary search.
template <typename Alarms>
auto* find_alarm(Alarms& alarms, const Alarm& alarm) {
  const auto found = std::ranges::find(alarms, alarm, &KnownAlarm::alarm);
  return found == alarms.end() ? nullptr : &*found;
}

template <typename IsGone>
void remove_alarms(std::vector<KnownAlarm>& alarms, StateChanges& changes, IsGone is_gone) {
  std::erase_if(alarms, [&](const KnownAlarm& known) {
    if (!is_gone(known)) return false;
    changes.alarms.push_back({known.alarm, known.on, std::nullopt, known.heard_at});
    return true;
  });
}

struct Summary {
  Alarm alarm;
  const Field* details;
};

const std::array<Summary, 2>& summaries() {
  static const std::array<Summary, 2> all = {
      {{{&fields::motion}, &fields::windows}, {{&fields::classes, 0, "plate"}, &fields::plates}}};
  return all;
}

}  // namespace

// Applies one record to the list of known alarms.
class CameraState::AlarmUpdate {
 public:
  AlarmUpdate(std::vector<KnownAlarm>& alarms, const Record& record, std::int64_t time,
              StateChanges& changes)
      : alarms_(alarms), record_(record), time_(time), changes_(changes) {}

  void run(bool believes_video_loss) {
    follow_flag(fields::motion);
    follow_windows();
    follow_ports(fields::inputs);
    follow_ports(fields::outputs);
    for (const Field* flag : alarm_flags()) {
      if (flag == &fields::video_loss && !believes_video_loss) {
        set({flag}, false);
      } else if (flag != &fields::motion) {
        follow_flag(*flag);
      }
    }
    follow_objects();
    follow_labels(fields::classes);
    follow_labels(fields::plates);
    follow_labels(fields::rules);
  }

 private:
  void follow_flag(const Field& flag) {
    if (record_.has(flag)) {
      set({&flag}, record_.integer(flag) != 0);
    } else if (record_.speaks_of(flag)) {
      remove(flag, [](const Alarm& /*alarm*/) { return true; });
    }
  }

  void follow_windows() {
    const auto windows = record_.windows();
    const auto has_window = [&](std::uint32_t id, bool must_alert) {
      return std::ranges::any_of(windows, [&](const Window& window) {
        return window.id == id && window.alert && (*window.alert || !must_alert);
      });
    };
    // Damage may hide windows that are still there, so a damaged record removes none. The exception
    // keeps a long run of damaged records with ever new ids from growing the list without bound.
    const bool lists_all = !record_.is(fields::damaged) || known_windows() > 2 * limits::windows;
    if (lists_all && record_.speaks_of(fields::windows)) {
      remove(fields::windows, [&](const Alarm& alarm) { return !has_window(alarm.number, false); });
    } else if (lists_all && record_.get(fields::motion) == false) {
      for (KnownAlarm& known : alarms_) {
        if (known.alarm.window()) set(known, false);
      }
    }
    // A polygon and a rectangle may share an id, and then either raises the alarm.
    for (const Window& window : windows) {
      if (window.alert) set({&fields::windows, window.id}, has_window(window.id, true));
    }
  }

  void follow_ports(const Field& field) {
    const Ports ports = ports_in(record_, field);
    // Without a mask, only a port that has been on is known to exist.
    std::uint32_t existing = ports.has_mask ? ports.known : ports.on;
    for (const KnownAlarm& known : alarms_) {
      if (known.alarm.field == &field) existing |= Ports::bit(known.alarm.number) & ports.known;
    }
    for (; existing != 0; existing &= existing - 1) {
      const auto port = static_cast<std::uint32_t>(std::countr_zero(existing)) + 1;
      set({&field, port}, (ports.on & Ports::bit(port)) != 0);
    }
  }

  void follow_objects() {
    if (record_.has(fields::objects)) return set({&fields::objects}, true);
    remove(fields::objects, [](const Alarm& /*alarm*/) { return true; });
  }

  void follow_labels(const Field& field) {
    if (!record_.speaks_of(field)) return;
    std::vector<std::string_view> labels = record_.texts(field);
    for (const std::string_view label : labels) {
      Alarm alarm{&field, 0, std::string(label)};
      if (alarm.rule() && !find_alarm(alarms_, alarm))
        alarm.rule_kind = kind_of_rule(label, record_);
      set(alarm, true);
    }
    std::ranges::sort(labels);
    remove(field, [&](const Alarm& alarm) {
      return !std::ranges::binary_search(labels, std::string_view(alarm.label));
    });
  }

  std::size_t known_windows() const {
    return static_cast<std::size_t>(std::ranges::count_if(
        alarms_, [](const KnownAlarm& known) { return known.alarm.window().has_value(); }));
  }

  void set(const Alarm& alarm, bool on) {
    const bool is_next = next_ < alarms_.size() && alarms_[next_].alarm == alarm;
    if (KnownAlarm* known = is_next ? &alarms_[next_] : find_alarm(alarms_, alarm)) {
      next_ = static_cast<std::size_t>(known - alarms_.data()) + 1;
      return set(*known, on);
    }
    alarms_.insert(std::ranges::lower_bound(alarms_, alarm, {}, &KnownAlarm::alarm),
                   {alarm, on, time_});
    changes_.alarms.push_back({alarm, std::nullopt, on, time_});
  }

  void set(KnownAlarm& known, bool on) {
    known.heard_at = time_;
    if (std::exchange(known.on, on) != on) changes_.alarms.push_back({known.alarm, !on, on, time_});
  }

  template <typename IsGone>
  void remove(const Field& field, IsGone is_gone) {
    remove_alarms(alarms_, changes_, [&](const KnownAlarm& known) {
      return known.alarm.field == &field && is_gone(known.alarm);
    });
  }

  std::vector<KnownAlarm>& alarms_;
  const Record& record_;
  std::int64_t time_;
  StateChanges& changes_;
  // Most alarms are visited in the order of the list, so this one is tried first.
  std::size_t next_ = 0;
};

bool CameraState::differs(const Field& field, const Record& record) const {
  return !current_.has(field) || !current_.same_value(field, record);
}

bool CameraState::windows_are_news(const Record& record) const {
  const auto before = current_.windows();
  if (!record.is(fields::damaged)) {
    return !std::ranges::equal(record.windows(), before, [](const Window& a, const Window& b) {
      return a.id == b.id && a.alert == b.alert && a.rect == b.rect && a.polygon == b.polygon;
    });
  }
  // Damage may have hidden some windows, so only those that arrived are compared.
  return std::ranges::any_of(record.windows(), [&](const Window& window) {
    return std::ranges::none_of(before, [&](const Window& old) {
      return old.id == window.id && old.alert == window.alert;
    });
  });
}

bool CameraState::has_metadata() const { return !current_.empty() && !is_receipt_only(current_); }

bool CameraState::is_news(const Record& record) const {
  if (is_receipt_only(record)) return false;
  if (!has_metadata()) return true;

  const unsigned watched = role::state | (record.is(fields::ptz_moving) ? 0U : role::position);
  bool news = false;
  record.present().for_each([&](const Field& field) {
    if (news || (field.roles & watched) == 0) return;
    news = field.type == Type::windows ? windows_are_news(record) : differs(field, record);
  });
  record.none().for_each([&](const Field& field) {
    news = news || ((field.roles & watched) != 0 && current_.has(field));
  });
  return news;
}

FieldSet CameraState::update_fields(const Record& record) {
  FieldSet changed;
  record.present().for_each([&](const Field& field) {
    if (differs(field, record)) changed.insert(field);
  });

  FieldSet kept;
  current_.present().without(record.present()).for_each([&](const Field& field) {
    if ((field.roles & role::raw_text) != 0) return;
    if (record.speaks_of(field) || (field.roles & role::momentary) != 0) {
      changed.insert(field);
      return;
    }
    // An old reading of the clock would contradict the new one. The zone still holds.
    const bool is_reading = (field.roles & (role::clock | role::state)) == role::clock;
    if (!is_reading || !has_clock(record)) kept.insert(field);
  });
  if (kept.empty()) {
    current_ = record;
    return changed;
  }

  // The state is built anew, because a record never reclaims the room of a value that is replaced.
  Record next = record;
  kept.for_each([&](const Field& field) { next.copy_value(field, current_); });
  current_ = std::move(next);
  return changed;
}

// Some cameras report a loss all the time, on a live picture or on a channel that they do not have.
bool CameraState::believes_video_loss(const Record& record) {
  const auto lost = doubtful_video_loss(record);
  if (!lost) return true;
  if (const auto serial = current_.get(fields::serial); serial && *serial != serial_of_channels_) {
    if (!serial_of_channels_.empty()) channels_seen_with_video_ = 0;
    serial_of_channels_ = *serial;
  }
  channels_seen_with_video_ |= ~*lost;
  return (*lost & channels_seen_with_video_) != 0;
}

StateChanges CameraState::update(const Record& record, std::optional<std::int64_t> time) {
  if (time) {
    field_heard_at_.resize(field_number_limit);
    record.present().for_each([&](const Field& field) { field_heard_at_[field.number] = *time; });
  }
  // A receipt does not describe its picture, so it does not even end the objects.
  if (is_receipt_only(record)) {
    Record next;
    add_receipt(next, record);
    current_.present().for_each([&](const Field& field) {
      if (!next.has(field) && (field.roles & role::raw_text) == 0) next.copy_value(field, current_);
    });
    current_ = std::move(next);
    return {};
  }
  const Summaries before = unexplained_summaries();
  StateChanges changes{.fields = update_fields(record)};
  AlarmUpdate(alarms_, record, time.value_or(0), changes).run(believes_video_loss(record));
  list_events(changes, before);
  return changes;
}

StateChanges CameraState::forget_heard_before(std::int64_t time) {
  const Summaries before = unexplained_summaries();
  StateChanges changes;
  current_.present().for_each([&](const Field& field) {
    if (!field_heard_at_.empty() && field_heard_at_[field.number] >= time) return;
    current_.erase(field);
    changes.fields.insert(field);
  });
  remove_alarms(alarms_, changes, [&](const KnownAlarm& known) { return known.heard_at < time; });
  list_events(changes, before);
  return changes;
}

StateChanges CameraState::reset() {
  const Summaries before = unexplained_summaries();
  StateChanges changes{.fields = current_.present()};
  current_.clear();
  remove_alarms(alarms_, changes, [](const KnownAlarm& /*known*/) { return true; });
  list_events(changes, before);
  return changes;
}

bool CameraState::is_on(const Alarm& alarm) const {
  const KnownAlarm* known = find_alarm(alarms_, alarm);
  return known && known->on;
}

CameraState::Summaries CameraState::unexplained_summaries() const {
  Summaries unexplained{};
  std::ranges::transform(summaries(), unexplained.begin(), [&](const Summary& summary) {
    return is_on(summary.alarm) && std::ranges::none_of(alarms_, [&](const KnownAlarm& known) {
             return known.on && known.alarm.field == summary.details;
           });
  });
  return unexplained;
}

void CameraState::list_events(StateChanges& changes, Summaries before) const {
  if (changes.alarms.empty()) return;
  const Summaries now = unexplained_summaries();
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (now[i] == before[i]) continue;
    changes.events.push_back(
        {summaries()[i].alarm, before[i], now[i], changes.alarms.front().heard_at});
  }
  for (const AlarmChange& change : changes.alarms) {
    const bool is_summary = std::ranges::count(summaries(), change.alarm, &Summary::alarm) > 0;
    if (is_summary || change.alarm.is_event_only_on_request()) continue;
    if (change.began() || change.ended()) changes.events.push_back(change);
  }
}

}  // namespace cammeta
