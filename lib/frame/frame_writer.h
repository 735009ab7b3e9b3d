// SPDX-License-Identifier: LGPL-2.1-or-later
// From a record to a frame that carries it.
#pragma once

#include "frame/vendor.h"

namespace cammeta {

// The frame with the record in it is `head`, then the old frame from `replaced` on, so that the
// picture data need not be copied.
struct Splice {
  ByteVector head;
  std::size_t replaced = 0;
  // Why some or all of the record was left out, or null.
  const char* problem = nullptr;

  ByteVector apply(Bytes frame) const;
};

// Writes the record ahead of the picture, in place of what that vendor had put there. A frame with
// no start of a picture stays as it is.
Splice write_frame(const Vendor& vendor, const Record& record, const Destination& to);

}  // namespace cammeta
