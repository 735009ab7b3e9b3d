// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/interleaved.h"

#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "tests/support/bytes.h"

namespace cammeta::rtp {
namespace {

using TrackedPackets = std::vector<std::pair<unsigned, ByteVector>>;

const ByteVector picture = hex("80e0 0001 00000000 00000007 41");
const ByteVector sound = hex("8008 0009 00000000 00000007 d5");
const ByteVector on_channel_0 = hex("24 00 000d") + picture;
const ByteVector on_channel_6 = hex("24 06 000d") + sound;

// Channel 0 has track 1, and channel 6 has track 0.
InterleavedPackets with_known_channels() {
  InterleavedPackets packets;
  packets.find(on_channel_0);
  packets.note_packet(1, picture);
  packets.find(on_channel_6);
  packets.note_packet(0, sound);
  return packets;
}

TEST(InterleavedPackets, GivesEachChannelTheTrackOnWhichItsFirstPacketCameBack) {
  const ByteVector waiting = on_channel_0 + on_channel_6 + on_channel_0;
  EXPECT_EQ(InterleavedPackets().find(waiting).size, 0U);

  const auto run = with_known_channels().find(waiting);
  TrackedPackets found;
  for (const auto& [track, bytes] : run.packets) found.emplace_back(track, copy_of(bytes));
  EXPECT_EQ(found, (TrackedPackets{{1, picture}, {0, sound}, {1, picture}}));
  EXPECT_EQ(run.size, waiting.size());
}

TEST(InterleavedPackets, LearnsNothingFromAPacketThatTheOwnerHasDropped) {
  InterleavedPackets packets;
  packets.find(on_channel_6 + on_channel_0);
  packets.note_packet(1, picture);
  packets.note_packet(1, sound);
  EXPECT_EQ(packets.find(on_channel_6).size, 0U);
}

TEST(InterleavedPackets, StopsAtAnythingButAWholeRtpPacketOfAKnownChannel) {
  const ByteVector report_on_channel_0 = hex("24 00 000c 80c8 0002 00000007 00000000");
  for (const ByteVector& other : {ascii("RTSP/1.0 200 OK\r\n"), ascii("\r\n"), report_on_channel_0,
                                  hex("24 02 000d") + picture, hex("24 00 0000")}) {
    const auto run = with_known_channels().find(on_channel_0 + other + on_channel_0);
    EXPECT_EQ(run.size, on_channel_0.size());
    EXPECT_EQ(run.packets.size(), 1U);
  }
  const ByteVector two = on_channel_0 + on_channel_6;
  for (std::size_t size = on_channel_0.size(); size < two.size(); ++size) {
    EXPECT_EQ(with_known_channels().find(Bytes(two).first(size)).size, on_channel_0.size());
  }
}

}  // namespace
}  // namespace cammeta::rtp
