// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/results/record_list.h"

#include <utility>

#include "meta/structure.h"

namespace cammeta::dump {
namespace {

// Half an hour at the usual frame rate, and about 50 MB.
constexpr std::size_t most_records_held = 45'000;

}  // namespace

RecordList::RecordList(const TrackContext& context, bool is_first_track, Printer print)
    : context_(context),
      print_(std::move(print)),
      timer_(context.new_timer()),
      wait_(context.location, context.options.range.is_bounded()),
      state_(context.earlier_state && is_first_track ? *context.earlier_state : own_state_) {
  // Only a range and the CSV's `time` need more than what a record says by itself.
  if (!context.options.range.is_bounded() && !context.options.csv) wait_.end();
}

void RecordList::add(const TimedRecord& timed, const Record& record) {
  FrameTime time = timer_.time_of(record, timed.stream_time);
  if (!wait_.is_over()) {
    if (wait_.holds(timer_, time)) {
      if (held_.size() < most_records_held) return void(held_.emplace_back(timed));
      has_outwaited_clock_ = !time.common_us;
    }
    flush();
    time = timer_.time_of(record, timed.stream_time);
  }
  if (time.common_us && std::exchange(has_outwaited_clock_, false)) {
    context_.output.say(context_.location.name() + ": Its clock begins after more than " +
                        std::to_string(most_records_held) +
                        " records. A list has no time for those, and a range leaves them out.");
  }
  select(timed.record, record, time);
}

void RecordList::flush() {
  wait_.end();
  Record record;
  for (const OwnedTimedRecord& held : std::exchange(held_, {})) {
    read_structure(held.get().record, record);
    select(held.get().record, record, timer_.time_of(record, held.get().stream_time));
  }
}

void RecordList::restart() {
  flush();
  state_.reset();
  timer_ = context_.new_timer();
}

void RecordList::select(const GstStructure* structure, const Record& record,
                        const FrameTime& time) {
  const std::optional<Trigger>& trigger = context_.options.trigger;
  const bool is_in_range = context_.is_in_range(time);
  records_in_range_ += is_in_range ? 1 : 0;
  if (!context_.options.changes) {
    // An alarm that began before the range may still be on in records that do not mention it.
    if (trigger) state_.update(record);
    if (is_in_range && (!trigger || trigger->is_on(state_))) print_({structure, record, time});
  } else if (is_in_range && state_.is_news(record)) {
    // The change that ends an alarm belongs to the trigger too.
    const bool was_on = !trigger || trigger->is_on(state_);
    const FieldSet changed = state_.update(record).fields;
    if (was_on || trigger->is_on(state_)) print_({structure, record, time, &changed});
  }
}

}  // namespace cammeta::dump
