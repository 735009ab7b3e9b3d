// SPDX-License-Identifier: LGPL-2.1-or-later
// The parts of the ONVIF client that need no network.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "input/onvif/address.h"
#include "input/onvif/channel.h"
#include "input/onvif/known_states.h"
#include "input/onvif/lease.h"
#include "support/owners.h"
#include "tests/lib/onvif/documents.h"
#include "vendors/onvif/track/duplicate_filter.h"
#include "vendors/onvif/track/track_state.h"

namespace cammeta::onvif {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr Instant outset{100h};

TEST(OnvifLogin, MakesTheDigestOfOnvifsOwnExample) {
  std::string nonce = "LKqI6G/AikKCQrN0zqZFlg==";
  gsize size = 0;
  g_base64_decode_inplace(nonce.data(), &size);
  EXPECT_EQ(password_digest(nonce.substr(0, size), "2010-09-16T07:50:45Z", "userpassword"),
            "tuOSpGlFlIXsozq4HFNeeGeFLEI=");
}

TEST(OnvifPorts, AreTheGivenOneOrTheUsualOnes) {
  EXPECT_THAT(ports_to_try(81, false), ElementsAre(Port{81, false}));
  EXPECT_THAT(ports_to_try(81, true), ElementsAre(Port{81, true}));
  EXPECT_THAT(ports_to_try({}, true), ElementsAre(Port{443, true}));
  EXPECT_THAT(ports_to_try({}, false), ElementsAre(Port{80}, Port{8000}, Port{2020}, Port{8899},
                                                   Port{8080}, Port{443, true}));
}

TEST(OnvifAddress, KeepsOnlyThePortAndThePath) {
  const DevicePort device{{8000}, 80};
  const auto ports = [&](const char* url) { return locate_service(url, device).value().ports; };
  EXPECT_THAT(ports("http://other:1024/a"), ElementsAre(Port{1024}, Port{8000}));
  EXPECT_THAT(ports("HTTP://[fe80::1]/a"), ElementsAre(Port{8000}, Port{80}));
  EXPECT_THAT(ports("http://other:8106:8106/a"), ElementsAre(Port{8106}, Port{8000}));
  EXPECT_THAT(ports("https://other/a"), ElementsAre(Port{8000}));
  EXPECT_THAT(ports("/a"), ElementsAre(Port{8000}));
  EXPECT_EQ(locate_service("http://h?a\r\nb: c", device)->path, "/?a%0D%0Ab:%20c");
  EXPECT_EQ(locate_service("http://h/a http://[::1]/a", device)->path, "/a");
  EXPECT_FALSE(locate_service("", device));
  EXPECT_FALSE(locate_service("file:///a", device));
}

TEST(OnvifAddress, PutsAStreamOnTheNamedHost) {
  EXPECT_EQ(locate_stream("RTSP://u:p@0.0.0.0/a?b&c", "::1"), "rtsp://[::1]/a?b&c");
  EXPECT_EQ(locate_stream("rtsps://h:322/a@other/b", "cam"), "rtsps://cam:322/a%40other/b");
  EXPECT_FALSE(locate_stream("http://h/a", "cam"));
}

TEST(OnvifXml, WritesAnElementWithTheNamespacesThatItInherited) {
  const auto root = parse_xml(
      "<r xmlns='d' xmlns:a='x' xmlns:b='y'><a:e b:k='&lt;'><i/><a:j "
      "xmlns:a='z'/><a:k/></a:e></r>");
  EXPECT_EQ(write_xml(root->children.at(0)),
            R"(<a:e xmlns:a="x" xmlns:b="y" b:k="&lt;"><i xmlns="d"></i><a:j xmlns:a="z"></a:j>)"
            "<a:k></a:k></a:e>");
}

TEST(OnvifXml, ReadsUndeclaredPrefixesAndOtherEncodings) {
  EXPECT_EQ(parse_xml("<a><tt:b> c </tt:b></a>")->text_at({"b"}), "c");
  EXPECT_EQ(parse_xml("<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe5</a>")->text, "å");
  EXPECT_EQ(parse_xml("<?xml version='1.0' encoding='GB2312'?><a>b</a>")->text, "b");
  EXPECT_EQ(parse_xml("<a>x?b=1&c=2&amp;d</a>")->text, "x?b=1&c=2&d");
}

TEST(OnvifReplies, AFaultWithNoReasonIsNamedByItsDetail) {
  const auto response = read_response(
      "Create", 500,
      "<Envelope><Body><Fault><Code><Value>e:Receiver</Value></Code><Reason><Text/></Reason>"
      "<Detail><n:SubscribeCreationFailedFault/></Detail></Fault></Body></Envelope>");
  EXPECT_THAT(response.failure().reason, HasSubstr("Receiver: SubscribeCreationFailedFault"));
}

TEST(OnvifReplies, ProfilesWithNoEncoderCountOnlyIfThereAreNoOthers) {
  const std::string bare = "<Profiles token='a'><VideoSourceConfiguration/></Profiles>";
  const std::string full = "<Profiles token='b'><VideoEncoderConfiguration/></Profiles>";
  EXPECT_EQ(read_profiles(*parse_xml("<r>" + bare + "</r>")).at(0).token, "a");
  EXPECT_EQ(read_profiles(*parse_xml("<r>" + bare + full + "</r>")).at(0).token, "b");
}

TEST(OnvifChannel, TellsNumberedSourcesFromNumberedConfigurations) {
  const std::vector<Profile> all = {{.configuration_token = "1", .source_token = "0"},
                                    {.configuration_token = "2", .source_token = "1"}};
  const Channel first(all[0], all);
  EXPECT_TRUE(first.owns({{"VideoSourceConfigurationToken", "1"}}));
  EXPECT_FALSE(first.owns({{"Source", "1"}}));
  EXPECT_FALSE(first.owns({{"Rule", "0"}, {"VideoSourceToken", "2"}}));
  EXPECT_TRUE(first.owns({{"Source", "unknown"}}));
  EXPECT_TRUE(first.owns({{"InputToken", "1"}}));
}

Term term_of(std::int64_t current, std::int64_t termination) {
  return {current * us_per_second, termination * us_per_second};
}

TEST(OnvifLease, IsRenewedHalfway) {
  EXPECT_EQ(Lease(120s, term_of(0, 60), outset).renewal_time(), outset + 30s);
  EXPECT_EQ(Lease(120s, term_of(0, 2'000'000), outset).renewal_time(), outset + 60s);
  EXPECT_EQ(Lease(120s, term_of(9, 0), outset).renewal_time(), outset + 60s);
}

TEST(OnvifLease, ThatIsShortTriesAnAbsoluteTimeAndThenDoesWithout) {
  Lease lease(120s, term_of(0, 10), outset);
  EXPECT_TRUE(lease.needs_absolute_time());
  EXPECT_EQ(lease.renewal_time(), outset);
  lease.renewal_failed(outset);
  EXPECT_FALSE(lease.needs_absolute_time());
  lease.renewed(term_of(3, 13), outset);
  EXPECT_EQ(lease.renewal_time(), outset + 5s);
}

XmlElement pulled(const xml::Event& event) { return parse_xml(event.text())->children.at(0); }

TEST(OnvifKnownStates, AskThenSubscribeAnewThenEnd) {
  KnownStates states({});
  states.take(pulled({"VideoSource/MotionAlarm", {{"State", "true"}}, {}, {}, "Initialized"}),
              outset);
  EXPECT_EQ(states.next_deadline(), outset + 30s);
  EXPECT_FALSE(states.take_question(outset + 29s));
  EXPECT_TRUE(states.take_question(outset + 30s));
  EXPECT_FALSE(states.take_question(outset + 59s));
  EXPECT_FALSE(states.take_last_resort(outset + 119s));
  EXPECT_TRUE(states.take_last_resort(outset + 120s));
  EXPECT_THAT(states.take_ends(outset + 129s), IsEmpty());
  EXPECT_THAT(states.take_ends(outset + 130s).at(0).xml, HasSubstr("Deleted"));
  EXPECT_EQ(states.next_deadline(), Instant::max());
}

TEST(OnvifKnownStates, AnAlarmThatTheCameraNeverRepeatsIsHeldForTenMinutes) {
  KnownStates states({});
  states.take(pulled({"VideoSource/MotionAlarm", {{"State", "true"}}}), outset);
  EXPECT_TRUE(states.take_last_resort(outset + 120s));
  states.doubt(outset + 130s);
  EXPECT_EQ(states.next_end(), outset + 10min);
}

TEST(OnvifKnownStates, APersonIsStillOnAfterAMessageAboutVehicles) {
  KnownStates states({});
  states.take(pulled({"RuleEngine/TPSmartEventDetector/TPSmartEvent", {{"IsPeople", "true"}}}),
              outset);
  states.take(pulled({"RuleEngine/TPSmartEventDetector/TPSmartEvent", {{"IsVehicle", "false"}}}),
              outset);
  EXPECT_EQ(states.take_ends(outset + 1h).size(), 1U);
}

TEST(OnvifKnownStates, AnAlarmWithNoOperationIsEndedIfTheTrackWouldWaitForItsEnd) {
  KnownStates states({});
  TrackState track;
  std::int64_t time_us = 0;
  const auto is_motion_after = [&](const std::vector<PulledMessage>& messages) {
    track.push_pulled(*document_for({}, messages, true));
    Record record;
    for (int i = 0; i < 2; ++i)
      track.describe({.stream_us = time_us += 1000 * us_per_second}, record);
    return record.is(fields::motion);
  };
  const auto say = [&](const char* state) {
    return states.take(pulled({"VideoSource/MotionAlarm", {{"State", state}}, {}, {}, ""}), outset);
  };
  EXPECT_FALSE(is_motion_after({say("true")}));
  EXPECT_EQ(states.next_deadline(), Instant::max());
  EXPECT_FALSE(is_motion_after({say("false")}));
  EXPECT_TRUE(is_motion_after({say("true")}));
  EXPECT_FALSE(is_motion_after(states.take_ends(outset + 1h)));
}

TEST(OnvifKnownStates, AfterALossWhatIsNotRepeatedEnds) {
  KnownStates states({});
  const xml::Event motion{"VideoSource/MotionAlarm", {{"State", "true"}}};
  states.take(pulled(motion), outset);
  states.take(
      pulled({"Device/Trigger/DigitalInput", {{"LogicalState", "true"}}, {}, {}, "Initialized"}),
      outset);
  states.doubt(outset);
  states.take(pulled(motion), outset + 1s);
  const auto ends = states.take_ends(outset + 10s);
  ASSERT_EQ(ends.size(), 1U);
  EXPECT_THAT(ends[0].xml, HasSubstr("DigitalInput"));
}

// T and P are an "on" from the track and from the pull point, t and p an "off", and a dot is eleven
// seconds. Returns those that get through.
std::string without_duplicates(std::string_view script) {
  DuplicateFilter filter;
  std::int64_t now = 0;
  std::string admitted;
  for (const char step : script) {
    now += step == '.' ? 11 * us_per_second : 1;
    const auto route = g_ascii_tolower(step) == 't' ? EventRoute::track : EventRoute::pull_point;
    const EventMeaning event{.identity = "motion", .is_on = g_ascii_isupper(step)};
    if (step != '.' && filter.admit(route, event, now)) admitted += step;
  }
  return admitted;
}

TEST(OnvifDuplicates, EachAlarmComesOnce) {
  EXPECT_EQ(without_duplicates("TPtp"), "Tt");
  EXPECT_EQ(without_duplicates("TtPp"), "Tt");
  EXPECT_EQ(without_duplicates("PTtp"), "Pt");
  EXPECT_EQ(without_duplicates("PpPpTtTt"), "PpPp");
}

TEST(OnvifDuplicates, ALateCopyDoesNotStartTheAlarmAgain) {
  TrackState track;
  std::int64_t time_us = 0;
  std::string motion;
  const auto look = [&] {
    Record record;
    track.describe({.stream_us = time_us += 40'000}, record);
    motion += record.is(fields::motion) ? '1' : '0';
  };
  track.push_pulled(xml::document(""));
  for (const auto push : {&TrackState::push, &TrackState::push_pulled}) {
    for (const bool is_on : {true, false}) {
      (track.*push)(xml::document(xml::motion(is_on)), std::nullopt);
      look();
    }
  }
  EXPECT_EQ(motion, "1000");
}

TEST(OnvifDuplicates, NothingIsLostWhenARouteRepeatsItselfOrStops) {
  EXPECT_EQ(without_duplicates("TtTt"), "TtTt");
  EXPECT_EQ(without_duplicates("pTt"), "pTt");
  EXPECT_EQ(without_duplicates("Tt.Pp"), "TtPp");
}

}  // namespace
}  // namespace cammeta::onvif
