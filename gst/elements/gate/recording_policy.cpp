// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/recording_policy.h"

#include <algorithm>
#include <utility>

namespace cammeta::gate {

bool RecordingPolicy::update(const std::optional<Record>& record, const std::string& external,
                             Time now, const GateSettings& settings) {
  if (record) camera_.update(*record, now);
  const bool is_heard = record && settings.trigger.is_reported_in(*record);
  if (is_heard || !heard_at_) heard_at_ = now;
  has_heard_ = has_heard_ || is_heard;
  const Time timeout = to_time(settings.timeout);
  is_silent_ = timeout > 0 && now - *heard_at_ >= timeout;
  if (timeout > 0) end_stale_alarms(now - timeout + 1, settings);

  std::string words = settings.trigger.words_on(camera_);
  if (!external.empty()) words.append(words.empty() ? "" : "+").append(external);
  if (words.empty() && is_silent_ && settings.on_silence == OnSilence::open) words = silence;
  const bool was_called_for = std::exchange(is_called_for_, !words.empty());
  has_new_cause_ = is_called_for_ && (!was_called_for || cause_.find(words) == std::string::npos);
  if (is_called_for_) {
    cause_ = std::move(words);
  } else if (was_called_for) {
    post_roll_end_ = now + to_time(settings.post_roll);
  }
  return is_called_for_ || now < post_roll_end_;
}

// The camera never said that such an alarm ended, so its post-roll counts from its last report.
void RecordingPolicy::end_stale_alarms(Time heard_before, const GateSettings& settings) {
  const bool was_on = settings.trigger.is_on(camera_);
  for (const AlarmChange& change : camera_.forget_heard_before(heard_before).alarms) {
    if (!was_on || !change.ended() || !settings.trigger.names(change.alarm, camera_)) continue;
    post_roll_end_ = std::max(post_roll_end_, change.heard_at + to_time(settings.post_roll));
    is_called_for_ = false;
  }
}

}  // namespace cammeta::gate
