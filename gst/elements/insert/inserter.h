// SPDX-License-Identifier: LGPL-2.1-or-later
// Writes each buffer's meta into its bytes.
#pragma once

#include <gst/gst.h>

#include <array>
#include <optional>
#include <utility>

#include "frame/frame_writer.h"
#include "support/notices.h"
#include "support/owners.h"
#include "support/stream_format.h"

namespace cammeta {

class Inserter {
 public:
  // The buffers to push, in order; any of them may be null. Where a buffer is one NAL unit, these
  // are the new SEI, a prefix unit that was held back, and the slice.
  using Output = std::array<BufferPtr, 3>;

  explicit Inserter(const Notices& notices) : notices_(notices) {}

  // `format` names the carrier to write, which for Data Packets is not that of the input.
  void set_format(std::optional<StreamFormat> format);
  void reset();

  Output process(BufferPtr buffer, const Vendor& vendor);
  // Gives up the prefix unit that is waiting for its slice, if there is one.
  BufferPtr take_held() { return std::move(held_prefix_); }

 private:
  bool is_lone_prefix_unit(GstBuffer* buffer) const;
  Splice splice_for(GstBuffer* buffer, const Vendor& vendor);
  bool wants_record(GstBuffer* buffer, const Vendor& vendor);
  bool is_first_in_frame(Bytes frame, const Vendor& vendor);
  Output splice_into(BufferPtr buffer, const Splice& splice);

  Notices notices_;
  std::optional<StreamFormat> format_;
  Record record_;
  RateLimit problem_limit_;
  const Vendor* refused_ = nullptr;
  std::optional<std::uint32_t> written_rtp_timestamp_;
  bool sei_has_passed_ = false;
  BufferPtr held_prefix_;
};

}  // namespace cammeta
