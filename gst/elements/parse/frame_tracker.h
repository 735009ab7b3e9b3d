// SPDX-License-Identifier: LGPL-2.1-or-later
// Follows a stream of frames or NAL units, and matches records to pictures.
#pragma once

#include "elements/parse/orphan_detector.h"
#include "elements/parse/waiting_record.h"
#include "meta/publisher.h"
#include "support/stream_format.h"

namespace cammeta {

class FrameTracker {
 public:
  FrameTracker(FrameReader& reader, Publisher& publisher)
      : reader_(reader), publisher_(publisher) {}

  Stamp process(GstBuffer* buffer, const StreamFormat& format);
  void reset() {
    waiting_.take();
    orphans_ = {};
  }

 private:
  FrameReader& reader_;
  Publisher& publisher_;
  // A decoder drops the meta of a buffer with no picture, so its record waits for the next.
  WaitingRecord waiting_;
  OrphanDetector orphans_;
};

}  // namespace cammeta
