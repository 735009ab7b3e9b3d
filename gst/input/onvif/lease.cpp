// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/lease.h"

#include <algorithm>
#include <utility>

#include "record/calendar.h"

namespace cammeta::onvif {

Lease::Lease(std::chrono::seconds requested, const Term& granted, Instant now)
    : requested_(requested), length_(requested) {
  believe(granted);
  is_absolute_ = length_ < requested_ / 2;
  renewal_time_ = is_absolute_ ? now : now + length_ / 2;
}

void Lease::believe(const Term& granted) {
  // Reolink answers every renewal with the first expiry, and Vista gives the present as the expiry.
  const bool is_repeated =
      std::exchange(termination_us_, granted.termination_us) == granted.termination_us;
  if (is_repeated || !granted.termination_us || !granted.current_us) return;
  const std::chrono::milliseconds length((*granted.termination_us - *granted.current_us) /
                                         us_per_ms);
  if (length > std::chrono::seconds(1)) length_ = std::min(length, requested_);
}

void Lease::renewed(const Term& granted, Instant now) {
  believe(granted);
  renewal_time_ = now + length_ / 2;
}

// On most cameras pulling keeps a subscription alive, so a failure is no reason to give it up.
void Lease::renewal_failed(Instant now) {
  is_absolute_ = false;
  renewal_time_ = now + length_ / 4;
}

}  // namespace cammeta::onvif
