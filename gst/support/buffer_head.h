// SPDX-License-Identifier: LGPL-2.1-or-later
// The first bytes of a buffer, without merging its memories.
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <array>

#include "support/owners.h"

namespace cammeta {

// Calls `bool read(Bytes head)` on ever longer heads of the buffer, until it returns true or has
// seen the whole. A head that lies in the first memory is not copied, and a longer one only as far
// as it goes.
template <typename Read>
void read_head(GstBuffer* buffer, Read read) {
  const guint memories = gst_buffer_n_memory(buffer);
  if (memories == 0) {
    read(Bytes{});
    return;
  }
  std::array<std::uint8_t, 1024> small;
  GstMemory* first = gst_buffer_peek_memory(buffer, 0);
  if (memories == 1 || first->size >= small.size()) {
    if (read(MemoryMap(first).bytes()) || memories == 1) return;
  } else {
    const gsize size = gst_buffer_extract(buffer, 0, small.data(), small.size());
    if (read(Bytes(small).first(size)) || size < small.size()) return;
  }

  const gsize whole = gst_buffer_get_size(buffer);
  ByteVector large;
  for (gsize size = std::max(first->size, small.size()); size < whole;) {
    size = std::min(std::max(size + small.size(), large.size() * 4), whole);
    large.resize(size);
    if (read(Bytes(large).first(gst_buffer_extract(buffer, 0, large.data(), size)))) return;
  }
}

}  // namespace cammeta
