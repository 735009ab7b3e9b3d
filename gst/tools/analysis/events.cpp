#include "tools/analysis/events.h"

#include <algorithm>
#include <utility>

namespace cammeta::dump {
namespace {

// A bound, however many window ids a stream of damaged records names.
constexpr std::size_t most_open = 4 * limits::windows;

}  // namespace

std::vector<Event> EventFinder::add(const Record& record, const Moment& now) {
  now_ = now;
  follow_motion(record);
  follow_inputs(record);
  for (const auto* field : alarm_fields) {
    if (record.has(*field)) set({field->name}, record.is(*field));
  }
  return std::exchange(ended_, {});
}

std::vector<Event> EventFinder::finish() {
  for (Event& event : open_) {
    event.end = now_;
    event.unfinished = true;
  }
  return std::exchange(open_, {});
}

void EventFinder::follow_motion(const Record& record) {
  const auto speaks_of = [&](const Field& field) {
    return record.has(field) || record.none().contains(field);
  };
  const auto windows = record.windows();
  // A polygon and a rectangle may share an id.
  const auto in_alert = [&](std::uint32_t id) {
    return std::ranges::any_of(
        windows, [&](const Window& each) { return each.id == id && each.alert.value_or(false); });
  };

  // A window that is gone is over, unless damage may have hidden it.
  const bool all_calm = record.get(fields::motion) == false;
  if ((speaks_of(fields::windows) || all_calm) && !record.is(fields::damaged)) {
    for (std::size_t i = open_.size(); i-- > 0;) {
      const Alarm alarm = open_[i].alarm;
      if (alarm.window && std::ranges::count(windows, *alarm.window, &Window::id) == 0) {
        set(alarm, false);
      }
    }
  }

  bool has_alert = false;
  for (const Window& window : windows) {
    if (window.alert) set({fields::motion.name, window.id}, in_alert(window.id));
    has_alert |= window.alert.value_or(false);
  }
  if (speaks_of(fields::motion))
    set({fields::motion.name}, record.is(fields::motion) && !has_alert);
}

void EventFinder::follow_inputs(const Record& record) {
  const auto inputs = record.get(fields::inputs);
  if (!inputs) return;
  const std::uint32_t known = record.get(fields::inputs_known).value_or(~0U) | *inputs;
  for (std::uint32_t bit = 0; bit < 32; ++bit) {
    if ((known >> bit & 1) != 0) set({.kind = "input", .port = bit + 1}, (*inputs >> bit & 1) != 0);
  }
}

void EventFinder::set(const Alarm& alarm, bool on) {
  const auto found = std::ranges::find(open_, alarm, &Event::alarm);
  if (found == open_.end()) {
    if (on && open_.size() < most_open) open_.push_back({alarm, now_});
  } else if (!on) {
    ended_.push_back({alarm, found->start, now_});
    open_.erase(found);
  }
}

}  // namespace cammeta::dump
