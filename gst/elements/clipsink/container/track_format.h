// SPDX-License-Identifier: LGPL-2.1-or-later
// What a container needs to know about a stream, and which streams the containers take.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "bits/bytes.h"
#include "carriers/payload.h"

namespace cammeta::clipsink {

enum class Container : std::uint8_t { mp4, matroska };

enum class TrackCodec : std::uint8_t {
  h264,
  h265,
  mpeg4,
  h263,
  jpeg,
  aac,
  // MPEG-1 and MPEG-2 audio, of any layer.
  mpeg_audio,
  opus,
  alaw,
  mulaw,
  pcm_little_endian,
  pcm_big_endian,
  unsupported,
};

struct TrackFormat {
  TrackCodec codec = TrackCodec::unsupported;
  // The codec's name, for messages.
  std::string name;
  // For video, the name with the profile, as cammeta-dump gives it.
  std::string description;
  // The caps' `codec_data`, or for Opus its identification header.
  ByteVector configuration;
  // The stream is avc3 or hev1, whose parameter sets travel with the frames.
  bool sets_in_band = false;

  int width = 0;
  int height = 0;
  int pixel_width = 1;
  int pixel_height = 1;
  // In nanoseconds, or 0 if the caps have no frame rate.
  GstClockTime frame_duration = 0;

  int rate = 0;
  int channels = 0;
  // Of MPEG audio, from 1 to 3.
  int layer = 0;

  bool is_video() const { return codec <= TrackCodec::jpeg; }
  bool operator==(const TrackFormat&) const = default;
};

TrackFormat track_format_of(const GstCaps* caps);

// Where the track's frames carry records. Nothing for a codec that has no place for them.
std::optional<FrameFormat> frame_format_of(const TrackFormat& format);

// The width and height in a JPEG or H.263 picture's own header. Cameras send these two codecs
// ready framed, so often no parser has put the size in the caps.
std::optional<std::pair<int, int>> size_in_header(TrackCodec codec, Bytes picture);

// Why the stream cannot be stored, and the cure. It is empty if the stream can.
std::string refusal_of(const TrackFormat& format);

// Whether a video track that began in one format can go on with a key frame in another.
bool can_continue(const TrackFormat& track, const TrackFormat& next, Bytes key_frame);

}  // namespace cammeta::clipsink
