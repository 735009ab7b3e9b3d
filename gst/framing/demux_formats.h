// The caps of the media in Data Packets.
#pragma once

#include <optional>

#include "carriers/rtp.h"
#include "framing/h263_stream.h"
#include "framing/mpeg4_stream.h"
#include "record/record.h"
#include "support/owners.h"
#include "vivotek/series6000/packet.h"

namespace cammeta {

extern GstStaticPadTemplate demux_video_template;
extern GstStaticPadTemplate demux_audio_template;

class VideoFormat {
 public:
  // The caps, if this frame changes them.
  CapsPtr follow(Codec codec, Bytes frame);

 private:
  std::optional<Codec> codec_;
  Mpeg4Stream mpeg4_;
  H263Header h263_;
};

struct AudioFormat {
  vivotek::AudioCodec codec;
  std::uint32_t rate = 0;  // 0 where it is not known
  std::uint32_t channels = 0;
  bool is_adts = false;

  // What a packet leaves out is as in the one `before`, or else as the codec has it.
  static AudioFormat of(vivotek::AudioCodec codec, const Record& record, Bytes bitstream,
                        const std::optional<AudioFormat>& before);

  // Null if GStreamer has none for the codec, or AAC has come with no usable rate and channels.
  CapsPtr caps() const;
  // In nanoseconds, for a format that has caps.
  std::int64_t duration_of(std::size_t unit_size) const;

  bool operator==(const AudioFormat&) const = default;
};

}  // namespace cammeta
