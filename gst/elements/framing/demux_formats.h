// SPDX-License-Identifier: LGPL-2.1-or-later
// The caps of the media in Data Packets.
#pragma once

#include <optional>

#include "codecs/codec.h"
#include "codecs/h263.h"
#include "codecs/mpeg4.h"
#include "record/record.h"
#include "support/owners.h"
#include "vendors/vivotek/series6000/packet.h"

namespace cammeta {

inline constexpr const char* demux_video_caps =
    "video/mpeg, mpegversion=(int)4, systemstream=(boolean)false, parsed=(boolean)true; "
    "video/x-h263, variant=(string)itu, parsed=(boolean)true; "
    "video/x-h264, stream-format=(string)byte-stream, alignment=(string)au; "
    "video/x-h265, stream-format=(string)byte-stream, alignment=(string)au; "
    "image/jpeg, parsed=(boolean)true";

inline constexpr const char* demux_audio_caps =
    "audio/mpeg, mpegversion=(int)4, stream-format=(string){ raw, adts }, framed=(boolean)true; "
    "audio/AMR; audio/G729; audio/x-mulaw; audio/x-alaw; audio/x-adpcm, layout=(string)g726";

class VideoFormat {
 public:
  // Returns the new caps if this frame changes them, and otherwise null.
  CapsPtr follow(Codec codec, Bytes frame);
  // Whether the headers so far announce B-frames.
  bool reorders() const { return mpeg4_.layer() && mpeg4_.layer()->reorders; }

 private:
  std::optional<Codec> codec_;
  mpeg4::HeaderReader mpeg4_;
  h263::Header h263_;
};

struct AudioFormat {
  vivotek::AudioCodec codec;
  std::uint32_t rate = 0;  // 0 where it is not known
  std::uint32_t channels = 0;
  bool is_adts = false;

  // A packet that gives no rate or channels keeps those of `before`, or else gets the codec's
  // usual.
  static AudioFormat of(vivotek::AudioCodec codec, const Record& record, Bytes bitstream,
                        const std::optional<AudioFormat>& before);

  // Null if GStreamer has none for the codec, or AAC has come with no usable rate and channels.
  CapsPtr caps() const;
  // In nanoseconds, for a format that has caps.
  std::int64_t duration_of(std::size_t unit_size) const;

  bool operator==(const AudioFormat&) const = default;
};

}  // namespace cammeta
