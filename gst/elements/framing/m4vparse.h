// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetam4vparse cuts an MPEG-4 Part 2 byte stream into pictures and keeps every byte. Use it in
// place of mpeg4videoparse, which deletes the user data that holds a Sony or Axis camera's records.
//
//   gst-launch-1.0 -m filesrc location=sony.m4v ! cammetam4vparse ! sonyuserdataparse ! fakesink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetam4vparse);
