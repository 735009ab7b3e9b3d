// A record on its way to a picture.
#pragma once

#include <gst/gst.h>

#include "meta/meta.h"

namespace cammeta {

// A record that has been read, and where in the stream the camera sent it.
struct Finding {
  Record* record = nullptr;
  Authority authority = Authority::maker;
  // GST_CLOCK_TIME_NONE stands for the time of the picture.
  GstClockTime sent_at = GST_CLOCK_TIME_NONE;
};

// What a picture's buffer is to get, if anything. It borrows the record until the next picture.
struct Stamp {
  const Record* record = nullptr;
  Authority authority = Authority::maker;
  GstClockTimeDiff reference_advance = 0;

  explicit operator bool() const { return record != nullptr; }
  void attach_to(GstBuffer* writable) const {
    attach_meta(writable, *record, authority, reference_advance);
  }
};

}  // namespace cammeta
