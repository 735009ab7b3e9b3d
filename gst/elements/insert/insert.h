// SPDX-License-Identifier: LGPL-2.1-or-later
// cammetainsert writes each buffer's record into the encoded stream, so that a recording or a
// restream keeps it. `format` chooses cammeta's own form, which holds the whole record, or that of
// a camera maker.
//
//   gst-launch-1.0 cammetatestsrc num-buffers=100 ! x264enc ! cammetainsert ! mp4mux !
//       filesink location=clip.mp4
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cammetainsert);
