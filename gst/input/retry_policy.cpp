// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/retry_policy.h"

#include <algorithm>
#include <iterator>
#include <map>

#include "support/guarded.h"
#include "support/owners.h"

namespace cammeta {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::seconds shortest_wait = 1s;
constexpr std::chrono::seconds longest_wait = 30s;
constexpr std::chrono::seconds waits_after_failed_logins[] = {30s, 2min, 8min, 8min};
constexpr std::chrono::seconds lockout_period = 30min;

using LoginHistory = std::map<std::string, FailedLogins>;

Guarded<LoginHistory>& login_history() {
  // It is never destroyed, because a camera's thread may outlive main().
  static auto* const history = new Guarded<LoginHistory>();
  return *history;
}

}  // namespace

std::chrono::seconds FailedLogins::add(Clock::time_point now) {
  times_.push_back(now);
  while (times_.size() > std::size(waits_after_failed_logins) ||
         now - times_.front() > lockout_period) {
    times_.pop_front();
  }
  return std::max(waits_after_failed_logins[times_.size() - 1], time_until_allowed(now));
}

std::chrono::seconds FailedLogins::time_until_allowed(Clock::time_point now) const {
  if (times_.size() < std::size(waits_after_failed_logins)) return 0s;
  return std::max(
      0s, std::chrono::ceil<std::chrono::seconds>(times_.front() + lockout_period + 1s - now));
}

RetryPolicy::RetryPolicy(const std::string& login)
    : login_hash_(
          StringPtr(g_compute_checksum_for_string(G_CHECKSUM_SHA256, login.c_str(), -1)).get()) {}

std::chrono::seconds RetryPolicy::wait_after(Disconnection::Kind kind, bool had_frames) {
  if (had_frames) wait_ = {};
  if (kind == Disconnection::Kind::login_needed) return longest_wait;
  if (kind != Disconnection::Kind::login_refused) {
    return wait_ = std::clamp(wait_ * 2, shortest_wait, longest_wait);
  }
  std::chrono::seconds wait{};
  login_history().change(
      [&](LoginHistory& history) { wait = history[login_hash_].add(FailedLogins::Clock::now()); });
  return wait;
}

std::chrono::seconds RetryPolicy::time_until_login_is_allowed() const {
  return login_history().read([&](const LoginHistory& history) {
    const auto found = history.find(login_hash_);
    return found == history.end() ? 0s
                                  : found->second.time_until_allowed(FailedLogins::Clock::now());
  });
}

}  // namespace cammeta
