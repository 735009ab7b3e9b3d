// SPDX-License-Identifier: LGPL-2.1-or-later
// Why a connection to a camera has ended, or could not be made.
#pragma once

#include <chrono>
#include <string>

namespace cammeta {

struct Disconnection {
  enum class Kind {
    // The camera sent frames and then ended the stream in an orderly way.
    ended,
    failed,
    unreachable,
    // The camera asks for a login, and was not given one.
    login_needed,
    // This counts towards locking the camera's account.
    login_refused,
    // The same, but the attempt goes on at once with the method that the camera asks for.
    login_method_changed,
    // Not a fault: the attempt goes on at once, with another address, transport or set of tracks.
    redirected,
  };

  Kind kind;
  // A full sentence, which holds no password.
  std::string reason;
  std::chrono::seconds retry_after{0};

  bool is_about_login() const { return kind == Kind::login_needed || kind == Kind::login_refused; }
};

}  // namespace cammeta
