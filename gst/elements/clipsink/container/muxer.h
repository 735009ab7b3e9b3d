// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns frames into the bytes of a file that plays wherever it is cut off between two fragments.
//
// GStreamer's muxers cannot give that. They wait for data on every pad, so a microphone that falls
// silent keeps the video in memory, where a crash loses it. And the one mode of mp4mux that ends in
// an ordinary MP4 (first-moov-then-finalise) starts with an edit list for the first fragment alone,
// so that qtdemux plays no more than that fragment of a file that was not finished.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "bits/bytes.h"
#include "elements/clipsink/container/track_format.h"

namespace cammeta::clipsink {

// One frame of one track. Times are nanoseconds from the file's first picture.
struct MuxerSample {
  std::size_t track = 0;
  Bytes bytes;
  // Never negative.
  std::int64_t pts = 0;
  std::int64_t dts = 0;
  std::int64_t duration = 0;
  bool key = true;
  // Other frames need it for decoding, but it is shown in the next file.
  bool hidden = false;
};

// What turns the fragments into a finished file.
struct FileEnding {
  // Goes after the last fragment, and ends with the digest.
  ByteVector index;
  // Replaces the file's first bytes, once the index is safe on the disk.
  ByteVector head;
};

class Muxer {
 public:
  virtual ~Muxer() = default;

  // Takes each track's samples in the order of decoding. The first is a key frame of track 0.
  virtual void add(const MuxerSample& sample) = 0;
  // The bytes to append for the samples since the last call, with the header the first time.
  virtual ByteVector take_fragment() = 0;
  // To be called after the last fragment has been taken. A track with no samples is left out.
  virtual FileEnding finish() = 0;
};

struct FileHeader {
  // Track 0 is the video.
  std::vector<TrackFormat> tracks;
  // The time of the first picture.
  std::int64_t start_unix_us = 0;
  // From camera_mark(). It goes into padding, which players skip.
  std::string camera_mark;
};

std::unique_ptr<Muxer> new_mp4_muxer(FileHeader header);
std::unique_ptr<Muxer> new_matroska_muxer(FileHeader header);

}  // namespace cammeta::clipsink
