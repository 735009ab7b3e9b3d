// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/fragment_joiner.h"

#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "tests/support/bytes.h"

namespace cammeta::rtp {
namespace {

// Each packet's number, and its bytes.
using Numbered = std::vector<std::pair<std::int64_t, ByteVector>>;

ByteVector rtp_bytes(const std::string& first_two, const std::string& rest) {
  return hex(first_two + "0000 00000000 00000000" + rest);
}

Numbered joined(FragmentJoiner& joiner, Codec codec, const Numbered& given) {
  std::vector<Packet> packets;
  for (const auto& [number, bytes] : given) packets.push_back({.bytes = bytes, .number = number});
  joiner.join(codec, packets);
  Numbered result;
  for (const Packet& packet : packets) result.emplace_back(packet.number, packet.bytes);
  return result;
}

TEST(FragmentJoiner, KeepsTheFirstExtensionAndTheLastMarkerAndDropsPadding) {
  FragmentJoiner joiner;
  EXPECT_EQ(joined(joiner, Codec::h264,
                   {{1, rtp_bytes("8060", "67 42")},
                    {2, rtp_bytes("b060", "7070 0001 0a0b0c0d 7c85 8801 0002")},
                    {3, rtp_bytes("8060", "7c05 02")},
                    {4, rtp_bytes("80e0", "7c45 03")}}),
            (Numbered{{1, rtp_bytes("8060", "67 42")},
                      {2, rtp_bytes("90e0", "7070 0001 0a0b0c0d 65 88010203")}}));
  EXPECT_EQ(
      joined(joiner, Codec::h264, {{5, rtp_bytes("80e0", "41")}, {7, rtp_bytes("80e0", "41")}}),
      (Numbered{{3, rtp_bytes("80e0", "41")}, {5, rtp_bytes("80e0", "41")}}));
}

TEST(FragmentJoiner, RestoresTheHeaderOfH265) {
  FragmentJoiner joiner;
  EXPECT_EQ(joined(joiner, Codec::h265,
                   {{1, rtp_bytes("8060", "6201 93 80")}, {2, rtp_bytes("80e0", "6201 53 07")}}),
            (Numbered{{1, rtp_bytes("80e0", "2601 8007")}}));
}

TEST(FragmentJoiner, LeavesAUnitThatIsNotWholeOrHasALaterExtension) {
  const ByteVector start = rtp_bytes("8060", "7c85 88");
  const ByteVector end = rtp_bytes("80e0", "7c45 03");
  for (const Numbered& packets :
       {Numbered{{1, start}, {3, end}}, Numbered{{1, start}, {2, start}},
        Numbered{{1, end}, {2, end}}, Numbered{{1, start}, {2, rtp_bytes("80e0", "7c")}},
        Numbered{{1, start}, {2, rtp_bytes("90e0", "abac 0000 7c45 03")}}}) {
    FragmentJoiner joiner;
    EXPECT_EQ(joined(joiner, Codec::h264, packets), packets);
  }
}

}  // namespace
}  // namespace cammeta::rtp
