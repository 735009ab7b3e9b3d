// SPDX-License-Identifier: LGPL-2.1-or-later
// An iterator over one pad.
#pragma once

#include <gst/gst.h>

#include "support/owners.h"

namespace cammeta {

// For a pad's iterate-internal-links function.
inline GstIterator* iterate_single_pad(GstPad* pad) {
  GValue value = G_VALUE_INIT;
  const Owned<GValue, g_value_unset> holder(g_value_init(&value, GST_TYPE_PAD));
  g_value_set_object(&value, pad);
  return gst_iterator_new_single(GST_TYPE_PAD, &value);
}

}  // namespace cammeta
