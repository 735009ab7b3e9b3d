// SPDX-License-Identifier: LGPL-2.1-or-later
// Finding the plugin with no help from the environment.
#pragma once

#include <string>

namespace cammeta::dump {

// Loads the plugin that was built or installed with this program, or else the one that GStreamer
// knows. Returns what went wrong, or nothing.
std::string load_plugin();

}  // namespace cammeta::dump
