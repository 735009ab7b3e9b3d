// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads each picture's record from its meta, and stores it in the picture's own bytes.
#pragma once

#include <optional>

#include "elements/clipsink/frame.h"
#include "record/record.h"
#include "support/notices.h"
#include "support/stream_format.h"

namespace cammeta::clipsink {

// Only the video's streaming thread uses it.
class RecordStorer {
 public:
  explicit RecordStorer(const Notices& notices) : notices_(notices) {}

  void set_caps(const GstCaps* caps) { format_ = stream_format_of(caps); }
  // Gives `picture` its bytes, its camera and its UTC. `bytes` are those of `buffer`. A stored
  // record takes the place of one that cammetainsert or an earlier recorder has put there.
  void fill(Frame& picture, GstBuffer* buffer, Bytes bytes, bool stores_record);

 private:
  ByteVector with_record(Bytes bytes, bool is_key);

  const Notices& notices_;
  std::optional<StreamFormat> format_;
  Record record_;
  RateLimit problem_limit_;
  bool has_warned_of_codec_ = false;
};

}  // namespace cammeta::clipsink
