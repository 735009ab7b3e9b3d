// SPDX-License-Identifier: LGPL-2.1-or-later
// Starts GStreamer on demand. Loading its registry is a large part of a short search, and a search
// of digests has no use for it.
#pragma once

namespace cammeta::dump {

// Initializes GStreamer and registers our elements, unless that has been done. Any thread may call
// it.
void start_gstreamer();

}  // namespace cammeta::dump
