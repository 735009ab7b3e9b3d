// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/stop.h"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace cammeta::dump {
namespace {

// A reader that has stalled must not make us deaf to Ctrl-C.
constexpr unsigned seconds_to_stop = 5;

std::atomic<bool> requested = false;
std::atomic<int> caught = 0;

void give_up(int /*signal*/) { _exit(128 + caught); }

void on_signal(int signal) {
  if (caught.exchange(signal) == 0) alarm(seconds_to_stop);
  requested = true;
}

}  // namespace

void catch_signals() {
  std::signal(SIGINT, on_signal);
  std::signal(SIGTERM, on_signal);
  std::signal(SIGALRM, give_up);
  std::signal(SIGPIPE, SIG_IGN);
}

void request_stop() { requested = true; }

bool stop_requested() { return requested; }

int stop_signal() { return caught; }

}  // namespace cammeta::dump
