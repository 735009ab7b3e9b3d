// SPDX-License-Identifier: LGPL-2.1-or-later
// Which packet gets a frame's record.

#include "tests/gst/elements/parse/streams.h"

namespace cammeta {
namespace {

constexpr const char* sps = "67 42 00 1e";
constexpr const char* slice = "65 88 84";
constexpr const char* first_fragment = "7c 85 88";
constexpr const char* last_fragment = "7c 45 11";

class Packets : public testing::Test {
 protected:
  // The text of the record on the packet that comes out.
  std::string send(std::uint32_t timestamp, const char* payload, const std::string& text = "") {
    const Rtp packet{
        sequence++,  timestamp, ssrc, 0x7070, text.empty() ? ByteVector{} : text_item(text),
        hex(payload)};
    const Record record = record_in(harness.pass(at_ms(packet.bytes(), timestamp)));
    return std::string(record.get(fields::text).value_or("")) +
           (record.is(fields::held) ? " held" : "");
  }

  Harness harness{"vivotekextparse message-trigger=record", rtp_caps};
  std::uint16_t sequence = 65534;
  std::uint32_t ssrc = 1;
};

TEST_F(Packets, TheRecordWaitsForPictureDataAndComesOnce) {
  EXPECT_EQ(send(0, sps, "a"), "");
  EXPECT_EQ(send(0, first_fragment, "a"), "a");
  EXPECT_EQ(send(0, last_fragment), "");
  EXPECT_EQ(send(0, slice, "a"), "");
  EXPECT_EQ(send(40, slice), "");
  EXPECT_EQ(send(80, slice, "b"), "b");
  EXPECT_EQ(harness.messages().named("cammeta").size(), 2U);
  EXPECT_EQ(harness.stat("frames"), 3U);
}

TEST_F(Packets, AnExtensionMayComeLateInTheFrame) {
  EXPECT_EQ(send(0, first_fragment), "");
  EXPECT_EQ(send(0, last_fragment, "a"), "a");
  EXPECT_EQ(harness.stat("frames"), 1U);
}

TEST_F(Packets, ARecordWhosePictureWasLostGoesNowhere) {
  send(0, sps, "a");
  sequence += 3;
  EXPECT_EQ(send(40, slice), "");
}

TEST_F(Packets, AStragglerDoesNotRepeatItsFrame) {
  send(0, slice, "a");
  send(40, slice, "b");
  sequence -= 2;
  EXPECT_EQ(send(0, slice, "a"), "");
  EXPECT_EQ(harness.stat("records"), 2U);
}

TEST_F(Packets, ASenderThatStartsAgainIsNotTakenForStragglers) {
  for (const int pass : {1, 2}) {
    sequence = 0;
    for (std::uint32_t frame = 0; frame < 50; ++frame) {
      EXPECT_EQ(send(frame * 3600, slice, "a"), "a") << "pass " << pass << ", frame " << frame;
    }
  }
}

TEST_F(Packets, JpegSegmentsOnLaterPacketsJoinTheFramesRecord) {
  Harness jpeg("cammetaparse", "application/x-rtp,media=video,clock-rate=90000,payload=26");
  const auto packet = [&](std::uint16_t profile, const char* triggers) {
    ByteVector segments = segment(0xFE, hex("0a03") + ascii(triggers));
    segments.resize((segments.size() + 3) / 4 * 4, 0xFF);
    return jpeg.pass(make_buffer(Rtp{sequence++, 0, ssrc, profile, segments}.bytes()));
  };
  const BufferPtr first = packet(0xFFD8, "T0:1;");
  const BufferPtr second = packet(0xFFFF, "A0:1;");
  const BufferPtr frame(gst_buffer_new());
  for (GstBuffer* piece : {first.get(), second.get()}) {
    gst_buffer_copy_into(frame.get(), piece, GST_BUFFER_COPY_META, 0, -1);
  }
  EXPECT_TRUE(record_in(frame).is(fields::tamper));
  EXPECT_TRUE(record_in(frame).is(fields::audio_alarm));
  EXPECT_EQ(jpeg.stat("records"), 1U);
}

TEST_F(Packets, ANewSsrcIsANewStream) {
  g_object_set(harness.element(), "hold-time", GST_SECOND, nullptr);
  send(0, slice, "a");
  EXPECT_EQ(send(40, slice), "a held");
  send(80, sps, "b");
  ssrc = 2;
  EXPECT_EQ(send(80, slice), "");
  EXPECT_EQ(harness.messages().named("cammeta-reset").size(), 1U);
}

TEST_F(Packets, DamageRepeatedOnEachPacketCountsOnce) {
  for (std::uint16_t i = 0; i < 3; ++i) {
    harness.pass(make_buffer(Rtp{.sequence = i, .extension = hex("02 7f 41 42")}.bytes()));
  }
  EXPECT_EQ(harness.stat("damaged"), 1U);
}

TEST_F(Packets, WhatIsNotRtpPasses) {
  for (const char* bytes :
       {"", "80", "00 60 0001 00000000 00000000", "90 60 0001 00000000 00000000 5282"}) {
    EXPECT_EQ(bytes_of(harness.pass(make_buffer(hex(bytes))).get()), hex(bytes));
  }
}

}  // namespace
}  // namespace cammeta
