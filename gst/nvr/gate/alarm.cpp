#include "nvr/gate/alarm.h"

#include <bit>

namespace cammeta::gate {

bool Alarm::update(const Reading& reading, Time now, const Settings& settings) {
  const Time timeout = settings.timeout == 0 ? 2 * forever : to_time(settings.timeout);
  const Time post_roll = to_time(settings.post_roll);

  if (reading.heard != 0 || !heard_at_) heard_at_ = now;
  silent_ = now - *heard_at_ >= timeout;

  on_ = (on_ | reading.on) & ~reading.off;
  for (std::uint64_t left = on_; left != 0; left &= left - 1) {
    const int index = std::countr_zero(left);
    const std::uint64_t bit = std::uint64_t{1} << index;
    if ((reading.on & bit) != 0) raised_at_[index] = now;
    if (now - raised_at_[index] < timeout) continue;
    // Nobody said that it ended, so its post-roll counts from when it was last heard.
    on_ &= ~bit;
    wanted_until_ = std::max(wanted_until_, raised_at_[index] + post_roll);
    if (on_ == 0) active_ = false;
  }

  const bool active = on_ != 0 || (silent_ && settings.on_silence == OnSilence::open);
  if (active) cause_ = on_;
  if (active_ && !active) wanted_until_ = now + post_roll;
  active_ = active;
  return active || now < wanted_until_;
}

void Alarm::forget_alarms() {
  on_ = 0;
  heard_at_.reset();
}

}  // namespace cammeta::gate
