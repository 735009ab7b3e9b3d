// SPDX-License-Identifier: LGPL-2.1-or-later
// vivotekh263parse cuts the byte stream of a Vivotek 3000-series camera into pictures, reads the
// record in each picture header, and puts a standard H.263 header in its place.
//
//   gst-launch-1.0 -m filesrc location=clip.h263 ! vivotekh263parse ! avdec_h263 ! fakesink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(vivotekh263parse);
