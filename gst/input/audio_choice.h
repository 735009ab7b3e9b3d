// SPDX-License-Identifier: LGPL-2.1-or-later
// The elements for a camera's sound. No record is read from it, so any stock element will do.
#pragma once

#include <gst/gst.h>

#include "support/owners.h"

namespace cammeta {

// The caps of cammetasrc's `audio` pad.
inline constexpr const char* audio_caps_text =
    "audio/mpeg; audio/x-alaw; audio/x-mulaw; audio/x-adpcm; audio/x-raw; audio/x-opus; audio/AMR; "
    "audio/AMR-WB; audio/G722; audio/G729; audio/x-ac3; audio/x-eac3; audio/x-vorbis; "
    "audio/x-flac; audio/x-speex";

bool is_known_audio(const GstCaps* caps);

// Each is null if no such element is installed.
ObjectPtr<GstElementFactory> audio_depayloader_for(const GstCaps* rtp_caps);
ObjectPtr<GstElementFactory> audio_parser_for(const GstCaps* caps);

// The sound that a depayloader's source pad can carry.
CapsPtr audio_caps_of(GstElementFactory* depayloader);

}  // namespace cammeta
