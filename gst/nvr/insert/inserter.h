// Writes each buffer's meta into its bytes.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "frame/frame_writer.h"
#include "support/notices.h"
#include "support/owners.h"
#include "support/stream_format.h"

namespace cammeta {

class Inserter {
 public:
  struct Output {
    // Where a buffer is one NAL unit, the new SEI is one too.
    BufferPtr sei;
    BufferPtr frame;
  };

  explicit Inserter(const Notices& notices) : notices_(notices) {}

  // The frame's carrier is the one to write, which for Data Packets is not the input's.
  void set_format(std::optional<StreamFormat> format);
  void reset();

  Output process(BufferPtr buffer, const Vendor& vendor);

 private:
  bool wants_record(GstBuffer* buffer, const Vendor& vendor);
  bool is_first_in_frame(Bytes frame, const Vendor& vendor);
  Output splice_into(BufferPtr buffer, const Splice& splice) const;

  Notices notices_;
  std::optional<StreamFormat> format_;
  Record record_;
  RateLimit problem_limit_;
  const Vendor* refused_ = nullptr;
  std::optional<std::uint32_t> written_rtp_timestamp_;
  bool sei_has_passed_ = false;
};

}  // namespace cammeta
