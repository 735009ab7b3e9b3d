// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts ONVIF metadata documents into RTP (ONVIF Streaming Specification, 5.1.2.1.1). GStreamer's
// own payloader is among its Rust plugins, which Debian does not package.
#pragma once

// The payloader's name in a launch line, within this program.
inline constexpr const char* metadata_payloader_name = "simulatormetadatapay";

void register_metadata_payloader();
