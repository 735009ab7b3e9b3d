// SPDX-License-Identifier: LGPL-2.1-or-later
// When to try a camera again.
#pragma once

#include <chrono>
#include <deque>
#include <string>

#include "input/disconnection.h"

namespace cammeta {

// Cameras lock an account after a few failed logins; Hikvision's after five. So one login is tried
// at most four times in any 30 minutes.
class FailedLogins {
 public:
  using Clock = std::chrono::steady_clock;

  // Returns how long to wait before the next try.
  std::chrono::seconds add(Clock::time_point now);
  // How long it is until another try stays within the limit.
  std::chrono::seconds time_until_allowed(Clock::time_point now) const;

 private:
  std::deque<Clock::time_point> times_;
};

// One thread uses it. The failed logins are counted for the whole process, so that an application
// which restarts its pipeline, or opens a camera twice, stays within the limit too.
class RetryPolicy {
 public:
  // `login` tells one address and login from another.
  explicit RetryPolicy(const std::string& login);

  std::chrono::seconds wait_after(Disconnection::Kind kind, bool had_frames);
  std::chrono::seconds time_until_login_is_allowed() const;

 private:
  std::string login_hash_;
  std::chrono::seconds wait_{0};
};

}  // namespace cammeta
