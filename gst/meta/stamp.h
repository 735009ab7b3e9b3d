// SPDX-License-Identifier: LGPL-2.1-or-later
// A record on its way to a picture.
#pragma once

#include <gst/gst.h>

#include "meta/earlier_records.h"
#include "meta/meta.h"

namespace cammeta {

// A record that has been read, and where in the stream the camera sent it.
struct FoundRecord {
  Record* record = nullptr;
  Authority authority = Authority::maker;
  // GST_CLOCK_TIME_NONE stands for the time of the picture.
  GstClockTime sent_at = GST_CLOCK_TIME_NONE;
  // Later packets of the picture may add to the record.
  bool may_grow = false;
};

// What a picture's buffer is to get, if anything. It borrows the record until the next picture.
struct Stamp {
  const Record* record = nullptr;
  Authority authority = Authority::maker;
  GstClockTimeDiff reference_advance = 0;
  // The record replaces the one on an earlier packet of the same picture.
  bool is_amendment = false;
  // Set when the picture must also carry the records before it, as after a seek.
  const RecordRelay* relay = nullptr;

  explicit operator bool() const { return record || relay; }
  void attach_to(GstBuffer* writable) const {
    if (relay) relay->attach_to(writable);
    if (!record) return;
    attach_meta(writable, *record, authority, reference_advance);
    if (is_amendment) mark_as_amendment(writable);
  }
};

}  // namespace cammeta
