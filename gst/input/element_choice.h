// SPDX-License-Identifier: LGPL-2.1-or-later
// Which elements each container and codec needs, so that its records survive. cammetasrc and
// cammeta-dump both build their pipelines from these tables. None of the elements decodes.
#pragma once

#include <gst/gst.h>

#include <string>
#include <string_view>

#include "support/stream_format.h"

namespace cammeta {

// What a demuxer or a framer puts out.
enum class Framing {
  // Pieces of any size, which need the codec's parser.
  chunks,
  // One picture in each buffer.
  pictures,
  // One picture in each buffer, with its record already attached.
  pictures_with_records,
};

struct ContainerElements {
  std::string_view media_type;
  const char* demuxer;
  Framing framing;
};

// Null if the caps name no container that we know.
const ContainerElements* container_elements_for(const GstCaps* caps);

// The depayloader and the demuxer of an RTP stream that carries a container. Both are null for any
// other stream.
struct RtpContainerElements {
  const char* depayloader = nullptr;
  const ContainerElements* container = nullptr;
};
RtpContainerElements rtp_container_elements_for(const GstCaps* caps);

struct VideoElements {
  Codec codec;
  // Cuts chunks into pictures. Null for JPEG, which is cut by the code in input/content.
  const char* parser;
  const char* depayloader;
  // Whether records inside the video are still there after the depayloader.
  bool rtp_keeps_records;
  // The caps that give one whole picture in each buffer, where the elements offer several forms.
  const char* caps;
};

// For the caps of a video stream, or of RTP that carries one. Null if no camera puts metadata in
// that codec.
const VideoElements* video_elements_for(const GstCaps* caps);

// The element that turns a maker's own bare stream into standard pictures with their records. Null
// for any other caps.
const char* framer_for(const GstCaps* caps);

// Says that an element is not installed, and which package has it.
std::string describe_missing_element(const std::string& factory);

// The name of the first structure, or nothing for empty caps.
std::string_view media_type_of(const GstCaps* caps);
bool is_video(const GstCaps* caps);
// The codec's name for a message, such as "H.264".
std::string describe_codec(const GstCaps* caps);

}  // namespace cammeta
