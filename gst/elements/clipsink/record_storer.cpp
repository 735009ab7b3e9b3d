// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/record_storer.h"

#include <string>
#include <utility>

#include "frame/frame_writer.h"
#include "meta/meta.h"
#include "state/frame_time.h"
#include "vendors/native/native.h"

namespace cammeta::clipsink {

void RecordStorer::fill(Frame& picture, GstBuffer* buffer, Bytes bytes, bool stores_record) {
  record_.clear();
  const bool has_record = read_meta(buffer, record_);
  picture.unix_us = frame_unix_us(record_, reference_time_us(buffer));
  picture.camera_id = record_.get(fields::camera_id);
  // A record that `hold-time` repeats is not stored, since it would be read back as a fresh one.
  if (has_record && stores_record && format_ && !record_.is(fields::held)) {
    picture.bytes = with_record(bytes, picture.key);
  } else {
    picture.bytes.assign(bytes.begin(), bytes.end());
  }
}

ByteVector RecordStorer::with_record(Bytes bytes, bool is_key) {
  const Carrier carrier = format_->frame.carrier;
  if (!native::vendor.writes.contains(carrier)) {
    const bool is_in_picture = record_.get(fields::carrier) == carrier_name(carrier);
    if (!is_in_picture && !std::exchange(has_warned_of_codec_, true)) {
      notices_.warn(GST_STREAM_ERROR_WRONG_TYPE,
                    "The records are not stored, because this codec has no place for them. The "
                    "video is recorded, but cannot be searched.");
    }
    return {bytes.begin(), bytes.end()};
  }
  const Splice splice = write_frame(
      native::vendor, record_,
      {.format = format_->frame, .codec = format_->codec, .frame = bytes, .key_frame = is_key});
  if (splice.problem && problem_limit_.admit()) {
    notices_.warn(GST_STREAM_ERROR_ENCODE,
                  std::string("A record was not stored whole: ") + splice.problem + '.');
  }
  return splice.apply(bytes);
}

}  // namespace cammeta::clipsink
