// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gmock/gmock.h>

#include "tests/gst/elements/framing/demux_rig.h"

namespace cammeta {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

DataPacket speech(std::int64_t ms) { return audio_packet("PCMU", ms, {ByteVector(320, 0xFF)}); }

TEST(Demux, ReadsADataPacketAsTheSpecLaysItOut) {
  DemuxRig rig("timezone=Asia/Taipei");
  // A predicted frame, inputs 1 and 3, output 2, and window 1 in alert at 50 percent.
  rig.push(hex("0000001d 4d503456 15 00 b00000 504c0000 0028 02") +
           binary("1 1 0110010" + bits(11, 10) + bits(21, 10) + bits(30, 10) + bits(40, 10) +
                  "0 0 0" + bits(0, 12)) +
           hex("000001b651"));
  EXPECT_EQ(rig.video.pad_name, "video_0");
  expect_caps(rig.video.caps(), "video/mpeg,mpegversion=4,systemstream=false");
  ASSERT_THAT(bytes_of(rig.video.buffers), ElementsAre(hex("000001b651")));
  EXPECT_THAT(rig.video.flagged(GST_BUFFER_FLAG_DELTA_UNIT), ElementsAre(0));

  GstBuffer* buffer = rig.video.buffers[0].get();
  const Record record = record_of(buffer).value_or(Record());
  EXPECT_EQ(record.get(fields::utc_time), (epoch_ms + 40 - 8 * 3'600'000) * 1000);
  EXPECT_EQ(record.get(fields::inputs), 5U);
  EXPECT_EQ(record.get(fields::outputs), 2U);
  ASSERT_EQ(record.windows().size(), 1U);
  EXPECT_EQ(record.windows()[0].rect, (Rect{10, 20, 30, 40}));
  EXPECT_EQ(count_reference_timestamps(buffer), 1);
  EXPECT_EQ(rig.messages.records().size(), 1U);
}

TEST(Demux, GivesOneAccessUnitABuffer) {
  DemuxRig rig;
  const Chunks units{hex("0102"), hex("030405"), hex("06")};
  rig.push(audio_packet("aac ", 0, units, 16000));
  // Two units of one fixed size, and the format as before.
  rig.push(
      {.fourcc = "AAC ", .ms = 192, .user_data = hex("80 02 0002"), .bitstream = hex("07080910")});
  EXPECT_EQ(rig.audio.pad_name, "audio_0");
  expect_caps(rig.audio.caps(),
              "audio/mpeg,mpegversion=4,stream-format=raw,rate=16000,channels=1,"
              "codec_data=(buffer)1408");
  EXPECT_EQ(rig.audio.events_of(GST_EVENT_CAPS).size(), 1U);
  EXPECT_THAT(bytes_of(rig.audio.buffers),
              ElementsAre(units[0], units[1], units[2], hex("0708"), hex("0910")));
  EXPECT_THAT(times_in_ms(rig.audio.buffers), ElementsAre(0, 64, 128, 192, 256));
  EXPECT_EQ(count_metas(rig.audio.buffers[3].get()), 1);
}

TEST(Demux, ChangesCapsWithTheCodec) {
  const std::pair<DataPacket, const char*> cases[] = {
      {audio_packet("PCMA", 0, {hex("00")}), "audio/x-alaw,rate=8000,channels=1"},
      {{.fourcc = "PCMU"}, "audio/x-mulaw,rate=8000,channels=1"},
      {{.fourcc = "GAMR"}, "audio/AMR,rate=8000,channels=1"},
      {{.fourcc = "729A"}, "audio/G729,rate=8000,channels=1"},
      {{.fourcc = "G726"}, "audio/x-adpcm,layout=g726,bitrate=32000"},
      {audio_packet("AAC ", 0, {hex("fff15c40")}), "audio/mpeg,stream-format=adts"},
      {audio_packet("AAC ", 0, {hex("00")}, 17000), "audio/mpeg,codec_data=(buffer)1780213408"},
      {{.fourcc = "jpeg"}, "image/jpeg"},
      {{.fourcc = "H264"}, "video/x-h264,stream-format=byte-stream,alignment=au"},
      {{.fourcc = "H263", .bitstream = Series3000Header{}.picture()}, "video/x-h263,width=176"},
      {{.fourcc = "MP4V", .bitstream = encode("avenc_mpeg4", 1)[0]}, "video/mpeg,width=176"},
      {{.fourcc = "MP4V", .bitstream = encode("avenc_mpeg4", 1, 64)[0]}, "video/mpeg,width=64"}};
  DemuxRig rig;
  for (const auto& [packet, caps] : cases) {
    rig.push(packet);
    expect_caps((caps[0] == 'a' ? rig.audio : rig.video).caps(), caps);
  }
  EXPECT_THAT(rig.messages.texts(GST_MESSAGE_WARNING), IsEmpty());
}

TEST(Demux, SaysOnceWhyAudioIsLeftOut) {
  for (const auto& [fourcc, cause] :
       {std::pair("7221", "'7221'"), std::pair("XYZW", "'XYZW'"), std::pair("AAC ", "its rate")}) {
    DemuxRig rig;
    for (int i = 0; i < 3; ++i) rig.push_all({DataPacket{}.bytes(), DataPacket{fourcc}.bytes()});
    EXPECT_EQ(rig.video.buffers.size(), 3U);
    EXPECT_EQ(rig.audio.pad_name, "");
    EXPECT_THAT(rig.messages.texts(GST_MESSAGE_WARNING), ElementsAre(HasSubstr(cause)));
  }
}

TEST(Demux, KeepsWhatIsSoundInADamagedDataPacket) {
  DemuxRig rig;
  ByteVector bad_clock = DataPacket{}.bytes();
  bad_clock[17] = 0xFF;
  DataPacket short_audio = audio_packet("PCMU", 0, {hex("0102"), hex("0304")});
  short_audio.bitstream.pop_back();
  rig.push_all({bad_clock, short_audio.bytes(), DataPacket{}.bytes()});
  ASSERT_EQ(rig.video.buffers.size(), 2U);
  ASSERT_THAT(bytes_of(rig.audio.buffers), ElementsAre(hex("0102")));
  for (const Collector* collector : {&rig.video, &rig.audio}) {
    EXPECT_TRUE(record_of(collector->buffers[0].get()).value_or(Record()).is(fields::damaged));
  }
}

TEST(Demux, SurvivesEveryBitFlip) {
  const ByteVector sound = joined(packetized(
      {audio_packet("AAC ", 0, {hex("0102"), hex("03")}).bytes(), DataPacket{"MP4V"}.bytes()}, 30));
  Chunks later;
  for (int i = 1; i <= 12; ++i) later.push_back(DataPacket{.ms = 40 * i}.bytes());
  const ByteVector after = joined(packetized(later, 100, 2));
  for (std::size_t bit = 0; bit < sound.size() * 8; ++bit) {
    ByteVector stream = sound;
    stream[bit / 8] ^= 1U << bit % 8;
    DemuxRig rig;
    rig.push(stream + after);
    rig.send(gst_event_new_eos());
    ASSERT_FALSE(rig.video.buffers.empty()) << bit;
    const Record last = record_of(rig.video.buffers.back().get()).value_or(Record());
    ASSERT_EQ(last.get(fields::local_time), (epoch_ms + 480) * 1000) << bit;
  }
}

TEST(Demux, SetsDiscontOnTheMediumThatLostAPacket) {
  Chunks sent;
  for (int i = 0; i < 5; ++i) {
    sent.push_back(DataPacket{.ms = 40 * i}.bytes());
    sent.push_back(speech(40 * i).bytes());
  }
  Chunks packets = packetized(sent, 1460, 0xFFFE);
  packets.erase(packets.begin() + 4);
  DemuxRig rig;
  rig.push_all(packets);
  EXPECT_THAT(times_in_ms(rig.video.buffers), ElementsAre(0, 40, 120, 160));
  EXPECT_THAT(rig.video.flagged(GST_BUFFER_FLAG_DISCONT), ElementsAre(0, 2));
  EXPECT_THAT(rig.audio.flagged(GST_BUFFER_FLAG_DISCONT), ElementsAre(0));
  EXPECT_THAT(rig.messages.texts(GST_MESSAGE_WARNING), IsEmpty());
}

TEST(Demux, NamesTheLimitAndGoesOn) {
  DemuxRig rig;
  rig.push_all({DataPacket{}.bytes(), ByteVector(50, 0xFF)});
  for (int i = 0; i < 100; ++i) rig.push(hex("7fffffff 4a504547 00 00 300000 504c0000 0000 00"));
  EXPECT_THAT(rig.messages.texts(GST_MESSAGE_WARNING),
              ElementsAre(HasSubstr("Skipping bytes"), HasSubstr("16 MiB")));
  rig.push({.ms = 40});
  EXPECT_THAT(rig.video.flagged(GST_BUFFER_FLAG_DISCONT), ElementsAre(0, 1));
}

TEST(Demux, ReportsAStreamWithNothingInIt) {
  DemuxRig rig;
  rig.push(random_bytes(5000, 1));
  rig.send(gst_event_new_eos());
  EXPECT_THAT(rig.messages.texts(GST_MESSAGE_ERROR), ElementsAre(HasSubstr("no playable")));
}

TEST(Demux, GivesThePadsOneGroupAndTheirOwnStreamIds) {
  DemuxRig rig;
  rig.push_all({speech(0).bytes(), DataPacket{}.bytes()});
  EXPECT_EQ(rig.no_more_pads, 1);
  rig.send(gst_event_new_stream_start("other"));
  rig.push_all({speech(40).bytes(), DataPacket{.ms = 40}.bytes()});

  std::vector<std::string> ids;
  std::vector<guint> groups;
  for (const Collector* collector : {&rig.video, &rig.audio}) {
    for (GstEvent* event : collector->events_of(GST_EVENT_STREAM_START)) {
      const gchar* id = nullptr;
      gst_event_parse_stream_start(event, &id);
      ids.emplace_back(id);
      EXPECT_TRUE(gst_event_parse_group_id(event, &groups.emplace_back()));
    }
  }
  ASSERT_THAT(ids, ElementsAre("camera/video", "other/video", "camera/audio", "other/audio"));
  EXPECT_THAT(groups, ElementsAre(groups[2], groups[3], testing::Ne(groups[1]), groups[1]));
}

TEST(Demux, WaitsAWhileForAudioAndStillTakesItLater) {
  DemuxRig rig;
  rig.push_all({DataPacket{}.bytes(), DataPacket{.ms = 1900}.bytes()});
  EXPECT_EQ(rig.no_more_pads, 0);
  rig.push({.ms = 2000});
  EXPECT_EQ(rig.no_more_pads, 1);
  rig.push(speech(2100));
  rig.send(gst_event_new_eos());
  EXPECT_THAT(times_in_ms(rig.audio.buffers), ElementsAre(2100));
  EXPECT_EQ(rig.audio.events_of(GST_EVENT_EOS).size(), 1U);
  EXPECT_EQ(rig.no_more_pads, 1);
}

TEST(Demux, CombinesFlows) {
  DemuxRig rig;
  rig.audio.wanted = false;
  EXPECT_EQ(rig.push(speech(0)), GST_FLOW_OK);
  EXPECT_EQ(rig.push(DataPacket{}), GST_FLOW_OK);
  EXPECT_EQ(rig.push(speech(40)), GST_FLOW_OK);
  for (const GstFlowReturn flow : {GST_FLOW_NOT_LINKED, GST_FLOW_ERROR, GST_FLOW_OK}) {
    rig.video.flow = flow;
    EXPECT_EQ(rig.push(DataPacket{}), flow);
  }
}

TEST(Demux, ReportsAShortStreamThatNobodyTook) {
  DemuxRig rig;
  rig.video.wanted = false;
  rig.push(DataPacket{});
  rig.send(gst_event_new_eos());
  EXPECT_THAT(rig.messages.texts(GST_MESSAGE_ERROR), ElementsAre(HasSubstr("not-linked")));
}

TEST(Demux, PostsChangesForEachMediumAndOneReset) {
  DemuxRig rig;
  for (int i = 0; i < 10; ++i) {
    rig.push({.ms = 40 * i, .inputs = i < 5 ? 1U : 3U});
    rig.push(speech(40 * i));
  }
  rig.send(gst_event_new_eos());
  EXPECT_EQ(rig.messages.records().size(), 3U);
  EXPECT_EQ(rig.messages.named("cammeta-reset").size(), 1U);
}

TEST(Demux, WarnsOnceAboutABadPropertyWhicheverMediaThereAre) {
  for (const bool has_video : {true, false}) {
    DemuxRig rig("timezone=Nowhere/Land");
    for (int i = 0; i < 10; ++i) {
      rig.push(speech(40 * i));
      if (has_video) rig.push({.ms = 40 * i});
    }
    EXPECT_THAT(rig.messages.texts(GST_MESSAGE_WARNING), ElementsAre(HasSubstr("Nowhere/Land")));
  }
}

TEST(Demux, StartsAfreshAfterAFlushAndAfterARestart) {
  DemuxRig rig;
  const ByteVector half = cut_into(DataPacket{.ms = 80}.bytes(), 22)[0];
  rig.push_all({DataPacket{}.bytes(), DataPacket{.ms = 40}.bytes(), half});
  rig.send(gst_event_new_flush_start());
  rig.send(gst_event_new_flush_stop(TRUE));
  rig.send_segment();
  rig.push_all({DataPacket{.ms = 500}.bytes(), half});
  EXPECT_EQ(rig.video.events_of(GST_EVENT_SEGMENT).size(), 2U);

  gst_element_set_state(rig.element(), GST_STATE_READY);
  EXPECT_EQ(rig.element()->numsrcpads, 0);
  rig.start();
  rig.push({.ms = 900});
  EXPECT_THAT(times_in_ms(rig.video.buffers), ElementsAre(0, 40, 0, 0));
  EXPECT_THAT(rig.video.flagged(GST_BUFFER_FLAG_DISCONT), ElementsAre(0, 2, 3));
  EXPECT_EQ(rig.messages.records().size(), 3U);
  EXPECT_EQ(rig.messages.named("cammeta-reset").size(), 2U);
}

}  // namespace
}  // namespace cammeta
