// SPDX-License-Identifier: LGPL-2.1-or-later
// When and how to renew a subscription, from lifetimes that cameras often get wrong.
#pragma once

#include <chrono>
#include <optional>

#include "input/onvif/replies.h"

namespace cammeta::onvif {

using Instant = std::chrono::steady_clock::time_point;

class Lease {
 public:
  Lease(std::chrono::seconds requested, const Term& granted, Instant now);

  Instant renewal_time() const { return renewal_time_; }
  // A camera that grants much less than we ask for may have misread the duration.
  bool needs_absolute_time() const { return is_absolute_; }

  void renewed(const Term& granted, Instant now);
  void renewal_failed(Instant now);

 private:
  void believe(const Term& granted);

  std::chrono::milliseconds requested_;
  std::chrono::milliseconds length_;
  std::optional<std::int64_t> termination_us_;
  bool is_absolute_ = false;
  Instant renewal_time_;
};

}  // namespace cammeta::onvif
