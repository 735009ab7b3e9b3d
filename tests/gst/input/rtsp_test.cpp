// SPDX-License-Identifier: LGPL-2.1-or-later
// The parts of the RTSP client that need no connection.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "input/rtsp/codec_check.h"
#include "input/rtsp/session_description.h"
#include "input/rtsp/sha256_login.h"
#include "tests/support/bytes.h"

namespace cammeta {
namespace {

using TrackKind = OfferedTrack::Kind;

const std::string h264_media = "m=video 0 RTP/AVP 96\na=rtpmap:96 H264/90000\n";

TrackChoice choose_from(const std::string& media) {
  GstSDPMessage* sdp = nullptr;
  gst_sdp_message_new_from_text(("v=0\ns=Camera\n" + media).c_str(), &sdp);
  const Owned<GstSDPMessage, gst_sdp_message_free> owner(sdp);
  mend_session_description(sdp);
  return choose_tracks(sdp, true, {});
}

TEST(TrackChoice, TheLoudspeakersTrackIsNotTheMicrophone) {
  const TrackChoice choice =
      choose_from(h264_media + "m=audio 0 RTP/AVP 0\na=sendonly\nm=audio 0 RTP/AVP 8\n");
  EXPECT_EQ(choice.find(TrackKind::audio)->index, 2U);
  EXPECT_FALSE(
      choose_from(h264_media + "m=audio 0 RTP/AVP 0\na=sendonly\n").find(TrackKind::audio));
}

TEST(TrackChoice, ACameraThatCallsAllItsTracksSendonlySendsThem) {
  EXPECT_EQ(choose_from(h264_media + "a=sendonly\nm=audio 0 RTP/AVP 8\na=sendonly\n").tracks.size(),
            2U);
}

TEST(TrackChoice, AMetadataTrackNeedsNoClockRate) {
  for (const char* name : {"vnd.onvif.metadata", "VND.ONVIF.METADATA/", "vnd.onvif.metadata/0",
                           "vnd.onvif.metadata/8000"}) {
    EXPECT_TRUE(choose_from(std::string("m=application 0 RTP/AVP 107\na=rtpmap:107 ") + name + "\n")
                    .find(TrackKind::onvif_metadata))
        << name;
  }
}

TEST(TrackChoice, ParametersUnderAnotherPayloadTypeBelongToTheOnlyOne) {
  const TrackChoice choice = choose_from(
      "m=audio 0 RTP/AVP 104\na=rtpmap:104 MPEG4-GENERIC/16000\n"
      "a=fmtp:97 streamtype=5;mode=AAC-hbr;sizelength=13;config=1408\n");
  const GstCaps* caps = choice.find(TrackKind::audio)->formats.at(104).get();
  EXPECT_STREQ(gst_structure_get_string(gst_caps_get_structure(caps, 0), "config"), "1408");
}

TEST(TrackChoice, AVideoThatCannotBeReadIsNamed) {
  EXPECT_EQ(choose_from("m=video 0 RTP/AVP 96\na=rtpmap:96 VP8/90000\n").other_video, "VP8");
}

// Sends frames of one packet until there is a verdict.
CodecVerdict verdict_on(const char* described, const char* payload) {
  const CapsPtr caps(gst_caps_new_simple("application/x-rtp", "media", G_TYPE_STRING, "video",
                                         "encoding-name", G_TYPE_STRING, described, nullptr));
  std::vector<rtp::Packet> packets;
  for (std::uint32_t frame = 0; frame < 10; ++frame) {
    packets.push_back({hex(std::string("80e0 0000 00000000 00000000") + payload), frame});
    CodecVerdict verdict = check_codec(caps.get(), packets);
    if (verdict.kind != CodecVerdict::Kind::undecided) return verdict;
  }
  return {CodecVerdict::Kind::undecided};
}

TEST(CodecCheck, FollowsTheBytes) {
  const auto encoding = [](const CodecVerdict& verdict) -> std::string {
    return verdict.caps ? gst_structure_get_string(gst_caps_get_structure(verdict.caps.get(), 0),
                                                   "encoding-name")
                        : "";
  };
  EXPECT_EQ(verdict_on("H264", "41 9a 00").kind, CodecVerdict::Kind::as_described);
  EXPECT_EQ(verdict_on("H265", "02 01 d0").kind, CodecVerdict::Kind::as_described);
  EXPECT_EQ(encoding(verdict_on("H265", "41 9a 00")), "H264");
  EXPECT_EQ(encoding(verdict_on("H264", "02 01 d0")), "H265");
  EXPECT_EQ(encoding(verdict_on("H264", "00 000000 01 50 28 1e")), "JPEG");
  EXPECT_EQ(verdict_on("H264", "ff ff ff").kind, CodecVerdict::Kind::unknown);
}

std::optional<Sha256Login> login_for(std::initializer_list<const char*> challenges) {
  GstRTSPMessage response{};
  const Owned<GstRTSPMessage, gst_rtsp_message_unset> owner(&response);
  gst_rtsp_message_init_response(&response, GST_RTSP_STS_UNAUTHORIZED, nullptr, nullptr);
  for (const char* challenge : challenges)
    gst_rtsp_message_add_header(&response, GST_RTSP_HDR_WWW_AUTHENTICATE, challenge);
  return Sha256Login::from_challenge(&response);
}

// The values are those of RFC 7616, section 3.9.1.
TEST(Sha256Login, AnswersTheExampleOfItsSpecification) {
  auto login = login_for({R"(Digest realm="http-auth@example.org", qop="auth", algorithm=SHA-256, )"
                          R"(nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v")"});
  ASSERT_TRUE(login);
  EXPECT_THAT(
      login->authorize(Location("rtsp://Mufasa:Circle%20of%20Life@camera/"), "GET",
                       "/dir/index.html", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"),
      testing::HasSubstr("753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"));
}

TEST(Sha256Login, LeavesMd5ToRtspsrc) {
  EXPECT_FALSE(login_for(
      {R"(Digest realm="a", nonce="b", algorithm="SHA-256")", R"(Digest realm="a", nonce="b")"}));
  EXPECT_FALSE(login_for({R"(Basic realm="a")"}));
}

}  // namespace
}  // namespace cammeta
