// SPDX-License-Identifier: LGPL-2.1-or-later
// Gets records past a decoder that drops or reorders the frames that carry them.
//
// Many cameras send a record only with each key frame, and cammetaoverlay keeps it on the frames
// that follow. That fails in two cases. After a seek into a GOP, the decoder drops the key frame.
// In reverse play, it puts the key frame out last. In both, the element that reads the records
// therefore gives each frame a private meta with the records that came before it. The frame gets no
// GstCamMeta from this, so applications see what they see in normal play.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <memory>
#include <vector>

#include "record/record.h"

namespace cammeta {

struct EarlierRecord {
  std::shared_ptr<const Record> record;
  GstClockTime age;  // how long before the frame it was sent, in the stream's timestamps
};

// The records that a RecordRelay has put on the frame, oldest first.
std::vector<EarlierRecord> earlier_records_of(GstBuffer* frame);

// Follows the pictures of one stream in decoding order, on the streaming thread.
class RecordRelay {
 public:
  void start_segment(const GstSegment& segment);

  // `own` is the record that came with the picture, if any. Returns whether the picture needs
  // attach_to().
  bool on_picture(const GstBuffer* picture, GstClockTime time, const Record* own) {
    return mode_ != Mode::off && follow(picture, time, own);
  }
  void attach_to(GstBuffer* writable) const;

 private:
  enum class Mode : std::uint8_t { off, after_seek, reverse };
  struct SentRecord {
    std::shared_ptr<const Record> record;
    GstClockTime time;
  };

  bool follow(const GstBuffer* picture, GstClockTime time, const Record* own);
  void keep(const Record& record, GstClockTime time);

  Mode mode_ = Mode::off;
  GstClockTime segment_start_ = 0;
  GstClockTime now_ = 0;
  std::vector<SentRecord> records_;
};

}  // namespace cammeta
