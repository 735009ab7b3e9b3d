// SPDX-License-Identifier: LGPL-2.1-or-later
// What the benchmarks play: 1080p from real encoders, with our writers' metadata.
#pragma once

#include <vector>

#include "frame/vendor.h"
#include "support/owners.h"

namespace cammeta {

struct Stream {
  CapsPtr caps;
  std::vector<BufferPtr> buffers;
  std::size_t frames = 0;
};

// What comes out of the end of a pipeline. Each buffer has one memory, as from a socket or a file.
Stream capture(const std::string& description, std::size_t frames);

// Two seconds of a moving picture with a noisy part, which takes whatever rate it is given.
Stream encode(const std::string& encoder);

// A record on every frame: four windows whose levels change, and the clock.
Stream with_metadata(const Stream& plain, const char* vendor);

using BufferListPtr = MiniObjectPtr<GstBufferList>;
// One list for the RTP packets of each frame.
std::vector<BufferListPtr> frame_lists(const Stream& packets);

// Each frame so many times as long.
Stream lengthened(const Stream& stream, std::size_t times);

}  // namespace cammeta
