// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/frame_assembler.h"

#include <gtest/gtest.h>

#include <string>

#include "tests/support/bytes.h"

namespace cammeta::rtp {
namespace {

// H.264 payloads (RFC 6184). The first bit of a slice header is set in a picture's first slice.
constexpr const char* sps = "67 42";
constexpr const char* first_slice = "65 88";
constexpr const char* later_slice = "65 48";
constexpr const char* b_slice = "01 9e";
constexpr const char* fragment_start = "7c 85 88";
constexpr const char* fragment_end = "7c 45 00";

class Assembling : public testing::Test {
 protected:
  void send(std::uint32_t timestamp, const char* payload, bool marker) {
    ByteVector bytes =
        hex(std::string(marker ? "80e0" : "8060") + "0000 00000000 00000000" + payload);
    assembler_.add({std::move(bytes), timestamp, 0, ++number_});
  }
  void lose() { ++number_; }

  // A dot for each packet, and M for one with the marker.
  std::string frames() {
    std::string text;
    while (auto frame = assembler_.take()) {
      for (const Packet& packet : frame->packets) text += has_marker(packet.bytes) ? 'M' : '.';
      text += ' ';
      last_ = std::move(*frame);
    }
    return text;
  }

  FrameAssembler assembler_{Codec::h264};
  Frame last_;

 private:
  std::int64_t number_ = 0;
};

TEST_F(Assembling, OnceTheMarkerHasBeenRightAFrameLeavesWithItsLastPacket) {
  send(1, first_slice, true);
  EXPECT_EQ(frames(), "");
  send(2, first_slice, true);
  send(3, fragment_start, false);
  send(3, fragment_end, true);
  EXPECT_EQ(frames(), "M M .M ");
}

// A depayloader would give each slice as a picture, which ruins the decoder's output.
TEST_F(Assembling, AMarkerAfterEachSliceDoesNotSplitEvenTheFirstFrame) {
  for (std::uint32_t timestamp = 1; timestamp <= 5; ++timestamp) {
    send(timestamp, first_slice, true);
    send(timestamp, later_slice, true);
    send(timestamp, later_slice, true);
  }
  EXPECT_EQ(frames(), "..M ..M ..M ..M ");
  assembler_.end_frame_marked_before(0);
  EXPECT_EQ(frames(), "..M ");
}

TEST_F(Assembling, TheSameHoldsForH265) {
  assembler_ = FrameAssembler(Codec::h265);
  for (std::uint32_t timestamp = 1; timestamp <= 4; ++timestamp) {
    send(timestamp, "62 01 93 80", false);
    send(timestamp, "62 01 53 00", true);
    send(timestamp, "26 01 40", true);
  }
  EXPECT_EQ(frames(), "..M ..M ..M ");
}

TEST_F(Assembling, WithoutMarkersTheTimestampEndsAFrame) {
  send(1, first_slice, false);
  send(1, later_slice, false);
  send(2, first_slice, false);
  EXPECT_EQ(frames(), ".M ");
}

TEST_F(Assembling, ParameterSetsWithAMarkerAndATimestampOfTheirOwnJoinTheirPicture) {
  send(7, sps, true);
  send(9, first_slice, true);
  assembler_.finish();
  EXPECT_EQ(frames(), ".M ");
  EXPECT_EQ(last_.timestamp, 9U);
}

TEST_F(Assembling, PicturesThatShareATimestampStayApart) {
  for (int i = 0; i < 3; ++i) send(0, first_slice, true);
  EXPECT_EQ(frames(), "M M M ");
}

TEST_F(Assembling, AFrameWhoseEndIsLostGetsNoMarker) {
  send(1, fragment_start, false);
  lose();
  send(2, first_slice, false);
  EXPECT_EQ(frames(), ". ");
}

TEST_F(Assembling, OnlyABFrameMayBeReordered) {
  send(2, first_slice, true);
  send(1, b_slice, true);
  frames();
  EXPECT_FALSE(last_.may_be_reordered);
  assembler_.finish();
  frames();
  EXPECT_TRUE(last_.may_be_reordered);
}

TEST_F(Assembling, WithoutACodecEachPacketPassesAsItIs) {
  assembler_ = FrameAssembler();
  send(1, "d5", false);
  send(1, "d5", true);
  EXPECT_EQ(frames(), ". M ");
}

}  // namespace
}  // namespace cammeta::rtp
