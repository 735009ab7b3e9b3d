// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetaextract passes a stream through, and gives its records as a second stream, in JSON Lines
// or as ONVIF XML.
//
//   gst-launch-1.0 -q cammetatestsrc ! cammetaextract name=x emit=event x.meta_src ! fdsink
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetaextract);
