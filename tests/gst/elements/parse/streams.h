// SPDX-License-Identifier: LGPL-2.1-or-later
// What the tests of the parse elements feed them.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "meta/meta.h"
#include "tests/support/frames.h"
#include "tests/support/harness.h"

namespace cammeta {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

inline constexpr const char* h264_caps = "video/x-h264,stream-format=byte-stream,alignment=au";
inline constexpr const char* nal_caps = "video/x-h264,stream-format=byte-stream,alignment=nal";
inline constexpr const char* mpeg4_caps = "video/mpeg,mpegversion=4,systemstream=false";
inline constexpr const char* rtp_caps =
    "application/x-rtp,media=video,clock-rate=90000,encoding-name=H264,payload=96";

inline BufferPtr at_ms(const ByteVector& bytes, GstClockTime ms) {
  return make_buffer(bytes, ms * GST_MSECOND, 40 * GST_MSECOND);
}

// The reference timestamp of what comes out, in milliseconds after `origin_us`. -1 for none.
inline std::int64_t reference_ms(const BufferPtr& buffer, std::int64_t origin_us = axis_time_us) {
  const auto us = reference_time_us(buffer.get());
  return us ? (*us - origin_us) / 1000 : -1;
}

// Empty when the buffer has no meta.
inline Record record_in(const BufferPtr& buffer) {
  return record_of(buffer.get()).value_or(Record());
}

inline ByteVector sony_frame(const std::string& time, const std::string& more = "") {
  return user_data(ascii("CamTim: " + time + "\r\n" + more)) + mpeg4_vop();
}

// A Vivotek extension with only a text.
inline ByteVector text_item(const std::string& text) {
  return hex("02 82") + be16(text.size()) + ascii(text);
}

}  // namespace cammeta
