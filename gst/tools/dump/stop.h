// SPDX-License-Identifier: LGPL-2.1-or-later
// Ending early, on a signal or because nobody reads the output.
#pragma once

namespace cammeta::dump {

// Makes SIGINT and SIGTERM ask for a stop, and a closed pipe an ordinary write error.
void catch_signals();

void request_stop();
bool stop_requested();

// The signal that asked for the stop, or 0.
int stop_signal();

}  // namespace cammeta::dump
