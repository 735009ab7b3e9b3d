// SPDX-License-Identifier: LGPL-2.1-or-later
// vivotekdemux splits the packets of a Vivotek 6000-series camera into video and audio, and reads
// the record in each Data Packet.
//
//   gst-launch-1.0 -m filesrc location=clip.bin ! vivotekdemux ! avdec_mpeg4 ! fakesink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(vivotekdemux);
