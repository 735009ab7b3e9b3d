// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/predicted_picture.h"

#include <gtest/gtest.h>

#include <string>

#include "tests/support/bytes.h"

namespace cammeta::rtp {
namespace {

// A slice's second byte holds first_mb_in_slice and slice_type (H.264, clause 7.3.3).
const std::string p_slice_unit = "41 9a 11";
const std::string later_slice_unit = "41 46 22";
const std::string b_slice_unit = "01 9e 33";
const std::string user_data = "06 05 02 abcd 80";

std::vector<Packet> frame_of(const std::vector<std::string>& payloads) {
  std::vector<Packet> packets;
  packets.reserve(payloads.size());
  for (const std::string& payload : payloads) {
    packets.push_back(
        {.bytes = hex("8060 0000 00000000 00000000" + payload), .number = std::ssize(packets)});
  }
  set_marker(packets.back().bytes, true);
  return packets;
}

TEST(PredictedPicture, GetsLengthsOrStartCodesAndADelimiter) {
  const auto frame = frame_of({user_data, p_slice_unit, later_slice_unit, "0c ff 80"});
  EXPECT_EQ(depayload_predicted_picture(frame, 4),
            hex("00000006" + user_data + "00000003" + p_slice_unit + "00000003" + later_slice_unit +
                "00000003 0cff80"));
  EXPECT_EQ(depayload_predicted_picture(frame_of({b_slice_unit}), 0),
            hex("00000001 09f0 00000001" + b_slice_unit));
}

TEST(PredictedPicture, KeepsTheCamerasOwnDelimiterFromAnAggregate) {
  EXPECT_EQ(depayload_predicted_picture(frame_of({"18 0002 0930 0003" + p_slice_unit}), 0),
            hex("00000001 0930 00000001" + p_slice_unit));
}

TEST(PredictedPicture, LeavesAFrameThatTellsAParserSomething) {
  const std::vector<std::string> frames[] = {
      {"65 88 11"},                                  // an IDR picture
      {"41 88 11"},                                  // an I slice
      {"68 ce 38 80", p_slice_unit},                 // a PPS
      {"06 06 01 84 80", p_slice_unit},              // a recovery point
      {"06 05 01 ab 01 01 04 80", p_slice_unit},     // timing behind user data
      {p_slice_unit, user_data},                     // the next picture's user data
      {p_slice_unit, p_slice_unit},                  // two pictures
      {later_slice_unit},                            // the rest of a picture
      {user_data},                                   // no picture
      {p_slice_unit + "0000"},                       // padding
      {p_slice_unit + "000001" + later_slice_unit},  // two units as one
      {"5c 81 9a 11"},                               // a fragment
      {"18 0009" + p_slice_unit},                    // an aggregate that is cut short
      {p_slice_unit, ""}};
  for (const auto& payloads : frames) {
    EXPECT_FALSE(depayload_predicted_picture(frame_of(payloads), 4)) << payloads.front();
  }
}

TEST(PredictedPicture, LeavesAFrameThatHasLostAPacket) {
  auto frame = frame_of({p_slice_unit, later_slice_unit});
  set_marker(frame.back().bytes, false);
  EXPECT_FALSE(depayload_predicted_picture(frame, 4));
  frame = frame_of({p_slice_unit, later_slice_unit});
  ++frame.back().number;
  EXPECT_FALSE(depayload_predicted_picture(frame, 4));
}

}  // namespace
}  // namespace cammeta::rtp
