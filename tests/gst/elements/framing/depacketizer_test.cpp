// SPDX-License-Identifier: LGPL-2.1-or-later

#include "vendors/vivotek/series6000/depacketizer.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <random>
#include <set>

#include "tests/gst/elements/framing/streams.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using vivotek::Medium;
using vivotek::Problem;

struct Receiver final : vivotek::DataPacketListener {
  explicit Receiver(const Chunks& chunks, bool finish = true) {
    for (const ByteVector& chunk : chunks) depacketizer.push(chunk);
    if (finish) depacketizer.finish();
  }

  void on_data_packet(Bytes data_packet) override { packets.push_back(copy_of(data_packet)); }
  void on_problem(Problem problem, std::optional<Medium> /*medium*/) override {
    problems.insert(problem);
  }

  vivotek::Depacketizer depacketizer{*this};
  Chunks packets;
  std::set<Problem> problems;
};

// Every third is audio, and the sizes vary from one packet of 100 bytes to four.
Chunks data_packets(unsigned count, unsigned seed = 0, bool with_audio = true) {
  Chunks all;
  for (unsigned i = 0; i < count; ++i) {
    all.push_back(DataPacket{.fourcc = with_audio && i % 3 == 2 ? "PCMU" : "MP4V",
                             .ms = 40 * i,
                             .bitstream = random_bytes(10 + i * 67 % 300, seed + i)}
                      .bytes());
  }
  return all;
}

Chunks without(Chunks chunks, std::size_t index) {
  chunks.erase(chunks.begin() + static_cast<std::ptrdiff_t>(index));
  return chunks;
}

Chunks operator+(Chunks left, const Chunks& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}
using cammeta::operator+;  // NOLINT(misc-unused-using-decls): the one above would hide it

Chunks of_type(Chunks packets, std::string_view fourcc) {
  std::erase_if(packets, [&](Bytes each) { return as_text(each).substr(4, 4) != fourcc; });
  return packets;
}

// For each packet, the index of its Data Packet.
std::vector<std::size_t> owners_of(const Chunks& packets) {
  std::vector<std::size_t> owners;
  for (std::size_t started = 0; const ByteVector& packet : packets) {
    if ((packet[4] & 0xF) <= 1) ++started;
    owners.push_back(started - 1);
  }
  return owners;
}

TEST(Depacketizer, JoinsPacketsAsTheSpecLaysThemOut) {
  const ByteVector video = hex("00000016 4d503456 00 00 300000 504c0000 0028 00 a1a2a3a4a5a6");
  const ByteVector audio = hex("00000012 50434d55 00 00 300000 504c0000 0000 00 b1b2");
  const Chunks packets{hex("001a ffff 21  00000016 4d503456 00 00 300000 504c0000 0028 00 a1"),
                       hex("0007 0000 23  a2a3"), hex("001b 0005 10") + audio,
                       hex("0008 0001 22  a4a5a6")};
  for (const Chunks& input : {packets, Chunks{joined(packets)}}) {
    const Receiver receiver(input, false);
    EXPECT_THAT(receiver.packets, ElementsAre(audio, video));
    EXPECT_THAT(receiver.problems, IsEmpty());
  }
}

TEST(Packetizer, WritesPacketsAsTheSpecLaysThemOut) {
  const ByteVector data = hex("00000001 4d503456 ff");
  EXPECT_THAT(packetized({data, hex("00000000 50434d55")}, 9, 0xFFFF),
              ElementsAre(hex("0009 ffff 21 00000001"), hex("0009 0000 23 4d503456"),
                          hex("0006 0001 22 ff"), hex("0009 ffff 11 00000000"),
                          hex("0009 0000 12 50434d55")));
  EXPECT_THAT(packetized({data}, 14), ElementsAre(hex("000e 0000 20") + data));
}

TEST(Depacketizer, TakesEveryChunkSizeOfEitherForm) {
  const Chunks sent = data_packets(7);
  for (const ByteVector& stream : {joined(sent), joined(packetized(sent, 100, 0xFFFC))}) {
    for (std::size_t size = 1; size <= stream.size(); ++size) {
      const Receiver receiver(cut_into(stream, size), false);
      ASSERT_EQ(receiver.packets, sent) << size;
      ASSERT_THAT(receiver.problems, IsEmpty()) << size;
    }
  }
}

TEST(Depacketizer, TakesEveryPacketSize) {
  const Chunks sent = data_packets(7);
  for (std::size_t size = 6; size < 120; ++size) {
    const Chunks packets = packetized(sent, size);
    ASSERT_EQ(Receiver(packets, false).packets, sent) << size;
    ASSERT_EQ(Receiver({joined(packets)}, false).packets, sent) << size;
  }
}

TEST(Depacketizer, TakesHeadersAndPayloadsAsSeparateChunks) {
  const Chunks sent = data_packets(5);
  Chunks chunks;
  for (const Bytes packet : packetized(sent, 1460)) {
    chunks = chunks + Chunks{copy_of(packet.first(5)), copy_of(packet.subspan(5))};
  }
  EXPECT_EQ(Receiver(chunks).packets, sent);
}

TEST(Depacketizer, IgnoresHeadersInsideAPicture) {
  const Chunks inner = data_packets(2);
  const ByteVector outer =
      DataPacket{.bitstream = joined(inner) + joined(packetized(inner, 100))}.bytes();
  const Chunks sent{outer, outer, outer};
  for (const ByteVector& stream : {joined(sent), joined(packetized(sent, 1460))}) {
    for (const std::size_t size : {1, 7, 4096}) {
      EXPECT_EQ(Receiver(cut_into(stream, size)).packets, sent);
    }
  }
}

TEST(Depacketizer, StartsAtAnyByte) {
  const Chunks sent = data_packets(9);
  for (const bool bare : {true, false}) {
    const Chunks units = bare ? sent : packetized(sent, 100);
    const auto owners = owners_of(units);
    const ByteVector stream = joined(units);
    std::vector<std::size_t> starts;
    for (std::size_t i = 0, at = 0; i < units.size(); at += units[i++].size()) {
      if (bare || owners[i] == starts.size()) starts.push_back(at);
    }
    for (std::size_t from = 1; from < starts[6]; ++from) {
      const auto lost = std::ranges::lower_bound(starts, from) - starts.begin();
      ASSERT_EQ(Receiver(cut_into(Bytes(stream).subspan(from), 1000)).packets,
                Chunks(sent.begin() + lost, sent.end()))
          << bare << ' ' << from;
    }
  }
}

TEST(Depacketizer, LosesNothingToGarbageBetweenPackets) {
  const Chunks sent = data_packets(9);
  for (const Chunks& units : {sent, packetized(sent, 100)}) {
    for (unsigned at = 0; at < units.size(); ++at) {
      for (const ByteVector& garbage :
           {random_bytes(1 + at * 37, at), ByteVector(64), ByteVector(3, 0xFF),
            ascii("HTTP/1.0 JPEG image\r\n\r\n")}) {
        Chunks input = units;
        input.insert(input.begin() + at, garbage);
        ASSERT_EQ(Receiver(input).packets, sent) << at;
        const Receiver receiver(cut_into(joined(input), 33));
        ASSERT_EQ(receiver.packets, sent) << at;
        ASSERT_EQ(receiver.problems.contains(Problem::garbage), at > 0) << at;
      }
    }
  }
}

TEST(Depacketizer, AShortDatagramCostsOnlyItsDataPacket) {
  const Chunks sent = data_packets(9, 0, false);
  for (const bool bare : {true, false}) {
    const Chunks units = bare ? sent : packetized(sent, 100);
    for (std::size_t at = 1; at < units.size(); ++at) {
      Chunks input = units;
      input[at].resize(input[at].size() / 2);
      ASSERT_EQ(Receiver(input).packets, without(sent, bare ? at : owners_of(units)[at])) << at;
    }
  }
}

TEST(Depacketizer, FindsTheDataPacketsThatACutOneSwallowed) {
  const Chunks sent = data_packets(9);
  Chunks input = sent;
  input[4].resize(30);
  const Chunks received = Receiver({joined(input)}).packets;
  EXPECT_THAT(received, testing::IsSupersetOf(without(sent, 4)));
  EXPECT_LE(received.size(), sent.size());
}

TEST(Depacketizer, AnyLostPacketCostsOnlyItsDataPacket) {
  const Chunks sent = data_packets(12, 0, false);
  const Chunks packets = packetized(sent, 100, 0xFFF0);
  for (std::size_t at = 1; at + 1 < packets.size(); ++at) {
    const Chunks input = without(packets, at);
    for (const Chunks& chunks : {input, Chunks{joined(input)}}) {
      const Receiver receiver(chunks);
      ASSERT_EQ(receiver.packets, without(sent, owners_of(packets)[at])) << at;
      ASSERT_THAT(receiver.problems, ElementsAre(Problem::loss)) << at;
    }
  }
}

TEST(Depacketizer, RepeatsAndSwapsCostNothing) {
  const Chunks sent = data_packets(12, 0, false);
  const Chunks packets = packetized(sent, 100, 0xFFF0);
  for (std::ptrdiff_t at = 1; at + 1 < std::ssize(packets); ++at) {
    Chunks swapped = packets;
    std::swap(swapped[at], swapped[at + 1]);
    Chunks repeated = packets;
    repeated.insert(repeated.begin() + at, packets.begin() + at / 2, packets.begin() + at);
    Chunks early = without(packets, at + 1);
    early.insert(early.begin() + 1, packets[at + 1]);
    for (const Chunks& input : {swapped, repeated, early}) {
      const Receiver receiver(input, false);
      ASSERT_EQ(receiver.packets, sent) << at;
      ASSERT_THAT(receiver.problems, ElementsAre(Problem::disorder)) << at;
    }
  }
}

TEST(Depacketizer, SparesTheOtherDataPacketsOnABadNetwork) {
  const Chunks sent = data_packets(300);
  const Chunks packets = packetized(sent, 100, 0xFF80);
  const auto owners = owners_of(packets);
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    std::multimap<std::size_t, ByteVector> arrivals;
    std::set<ByteVector> spared(sent.begin(), sent.end());
    for (std::size_t i = 0; i < packets.size(); ++i) {
      enum { lost, late, repeated };
      const unsigned fate = i < 20 ? 99 : random() % 40;
      if (fate == lost || fate == late) spared.erase(sent[owners[i]]);
      if (fate != lost && fate != late) arrivals.emplace(i, packets[i]);
      if (fate == late || fate == repeated) arrivals.emplace(i + random() % 20, packets[i]);
    }
    Chunks input;
    for (const auto& [time, packet] : arrivals) input.push_back(packet);

    const Receiver receiver(input);
    for (const ByteVector& each : receiver.packets) spared.erase(each);
    ASSERT_EQ(spared.size(), 0U) << seed;
    for (const char* fourcc : {"MP4V", "PCMU"}) {
      auto next = sent.begin();
      for (const ByteVector& each : of_type(receiver.packets, fourcc)) {
        next = std::find(next, sent.end(), each);
        ASSERT_NE(next++, sent.end()) << "corrupt, repeated or out of order, with seed " << seed;
      }
    }
  }
}

TEST(Depacketizer, FollowsACameraThatCountsAnew) {
  const Chunks before = data_packets(20, 0, false);
  const Chunks after = data_packets(20, 100, false);
  for (const std::uint16_t sequence : {0, 1000, 1010, 30000, 50000}) {
    const Chunks input = packetized(before, 100, 1000) + packetized(after, 100, sequence);
    EXPECT_EQ(Receiver(input).packets, before + after) << sequence;
    EXPECT_EQ(Receiver({joined(input)}).packets, before + after) << sequence;
  }
}

TEST(Depacketizer, DropsWhatDoesNotAddUp) {
  const Chunks sent = data_packets(3, 0, false);
  Chunks input = sent;
  input[1].pop_back();
  const Receiver receiver(packetized(input, 100));
  EXPECT_EQ(receiver.packets, without(sent, 1));
  EXPECT_THAT(receiver.problems, ElementsAre(Problem::wrong_size));
}

TEST(Depacketizer, RefusesAnOversizedDataPacketAtItsHeader) {
  const Chunks sent = data_packets(2, 0, false);
  const ByteVector header = hex("01000001 4d503456 00 00 300000 504c0000 0000 00");
  for (const ByteVector& input : {header + ByteVector(9), hex("0019 0000 21") + header}) {
    Receiver receiver({input}, false);
    EXPECT_THAT(receiver.problems, ElementsAre(Problem::too_large));
    receiver.depacketizer.push(joined(sent));
    EXPECT_EQ(receiver.packets, sent);
  }
}

TEST(Depacketizer, RefusesPacketsThatNeverEnd) {
  Receiver receiver({hex("0019 0000 21 00001000 4d503456 00 00 300000 504c0000 0000 00")}, false);
  for (unsigned sequence = 1; sequence <= 257; ++sequence) {
    EXPECT_THAT(receiver.problems, IsEmpty());
    receiver.depacketizer.push(binary(bits(0xFFFF, 16) + bits(sequence, 16) + "0010 0011") +
                               ByteVector(0xFFFF - 5));
  }
  EXPECT_THAT(receiver.problems, ElementsAre(Problem::too_large));
}

TEST(Depacketizer, TakesTheLargestDataPacket) {
  const Chunks sent{DataPacket{.bitstream = ByteVector((16 << 20) - 16)}.bytes()};
  EXPECT_TRUE(Receiver(cut_into(sent[0], 4096)).packets == sent);
  EXPECT_TRUE(Receiver(packetized(sent, 0xFFFF)).packets == sent);
}

TEST(Depacketizer, HandsOutNoByteMoreThanTwice) {
  // Each header claims a megabyte, and no header follows where that ends.
  const ByteVector header = hex("00100001 4d503456 00 00 300000 504c0000 0000 00");
  const ByteVector stream = joined(Chunks(150'000, header));
  EXPECT_LE(joined(Receiver(cut_into(stream, 4096)).packets).size(), 2 * stream.size());
}

TEST(Depacketizer, FindsNothingInNoise) {
  const Receiver receiver(cut_into(random_bytes(2 << 20, 1), 1460));
  EXPECT_THAT(receiver.packets, IsEmpty());
  EXPECT_THAT(receiver.problems, ElementsAre(Problem::garbage));
}

}  // namespace
}  // namespace cammeta
