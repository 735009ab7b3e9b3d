// SPDX-License-Identifier: LGPL-2.1-or-later
// One frame through the library.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "frame/frame_reader.h"
#include "record/calendar.h"
#include "tests/support/frames.h"
#include "vendors/vendors.h"

namespace cammeta {

using testing::ElementsAre;
using testing::HasSubstr;

struct Outcome {
  Picture picture;
  // Empty when there is none.
  Record record;
  std::string damage;
};

inline Outcome read_frame(FrameFormat format, Bytes frame) {
  FrameReader reader(all_vendors());
  const Picture picture = reader.read(format, frame);
  return {picture, reader.record() ? *reader.record() : Record(),
          reader.damage() ? reader.damage()->describe() : ""};
}

inline Outcome read_h264(Bytes frame) { return read_frame({Carrier::h264_sei}, frame); }
inline Outcome read_mpeg4(Bytes frame) { return read_frame({Carrier::mpeg4_user_data}, frame); }
inline Outcome read_rtp(const Rtp& packet) {
  return read_frame({Carrier::rtp_extension}, packet.bytes());
}
inline Outcome read_jpeg(const ByteVector& segments) {
  return read_frame({Carrier::jpeg_segment}, jpeg_frame(segments));
}

inline std::vector<Window> windows_of(const Record& record) {
  return {record.windows().begin(), record.windows().end()};
}

// Each unknown block as its id and bytes.
using RawBlock = std::pair<std::uint32_t, ByteVector>;
inline std::vector<RawBlock> blocks_of(const Record& record) {
  std::vector<RawBlock> blocks;
  blocks.reserve(record.block_count());
  for (std::size_t i = 0; i < record.block_count(); ++i) {
    blocks.emplace_back(record.block(i).id, copy_of(record.block(i).data));
  }
  return blocks;
}

// The time as the structure shows it, or "absent".
inline std::string time_of(const Record& record, const Field& field) {
  if (!record.has(field)) return "absent";
  return std::string(TimeText(record.integer(field), field.type == Type::utc_time).view());
}

// No record and no complaint.
inline testing::AssertionResult is_silent(const Outcome& outcome) {
  if (outcome.record.empty() && outcome.damage.empty()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << outcome.record << outcome.damage;
}

}  // namespace cammeta
