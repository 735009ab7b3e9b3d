// SPDX-License-Identifier: LGPL-2.1-or-later
// Reading a metadata track however it is cut, and finding the place again after damage.

#include "tests/lib/onvif/track_fixture.h"

namespace cammeta {
namespace {

using testing::HasSubstr;
using xml::document;
using xml::motion;

void push_in_chunks(onvif::TrackState& track, std::string_view text, std::size_t size) {
  for (std::size_t at = 0; at < text.size(); at += size) track.push(text.substr(at, size));
}

Record record_of(onvif::TrackState& track) {
  Record record;
  track.describe({}, record);
  return record;
}

using Stream = Track;

TEST_F(Stream, AnyChunkingGivesTheSameRecord) {
  const std::string text = document("") + xml::root_start + motion(true) + "</tt:MetadataStream>" +
                           std::string(3, '\0') + "<MetaDataStream>" +
                           xml::frame(xml::object(1, xml::object_class("Caf\u00e9 &amp; bar"))) +
                           "</MetaDataStream><tt:MetadataStream/>" +
                           document(xml::signal_loss(true));
  track.push(text);
  const Record whole = at(0);
  ASSERT_TRUE(whole.is(fields::motion) && whole.is(fields::video_loss));
  ASSERT_THAT(texts_in(whole, fields::classes), testing::ElementsAre("caf\u00e9 & bar"));
  for (std::size_t size = 1; size < 200; ++size) {
    onvif::TrackState cut;
    push_in_chunks(cut, text, size);
    EXPECT_EQ(record_of(cut), whole) << size;
    EXPECT_EQ(cut.take_problem(), std::nullopt) << size;
  }
}

TEST_F(Stream, MayStartAnywhereInADocument) {
  const std::string first = document(xml::signal_loss(true));
  for (std::size_t start = 0; start < first.size(); ++start) {
    onvif::TrackState late;
    late.push(first.substr(start) + xml::root_start + motion(true));
    EXPECT_TRUE(record_of(late).is(fields::motion)) << start;
    EXPECT_EQ(late.take_problem(), std::nullopt) << start;
  }
}

TEST_F(Stream, TheDocumentAfterOneThatWasCutShortIsRead) {
  const std::string first = document(xml::frame(xml::object(1, xml::box(0, 0, 1, 1))));
  for (std::size_t size = 0; size < first.size(); ++size) {
    for (const std::string& next : {document(motion(true)), xml::root_start + motion(true)}) {
      for (const std::size_t chunk : {7, 100'000}) {
        onvif::TrackState cut;
        push_in_chunks(cut, first.substr(0, size) + next, chunk);
        EXPECT_TRUE(record_of(cut).is(fields::motion)) << size << " in chunks of " << chunk;
      }
    }
  }
}

TEST_F(Stream, ACutInsideACommentDoesNotSwallowTheNextDocument) {
  track.push(xml::root_start + "<![CDATA[ cut");
  EXPECT_TRUE(after(motion(true)).is(fields::motion));
  EXPECT_THAT(problem(), HasSubstr("ends too early"));
}

TEST_F(Stream, AHoleJoinsNoHalvesAndAnOpenDocumentGoesOnAfterIt) {
  const std::string on = xml::signal_loss(true);
  const std::string other = xml::flag("a:Other", true);
  track.push(xml::root_start + on.substr(0, on.find("<tt:Data")));
  track.mark_loss();
  track.push(other.substr(other.find("<tt:Data")) + motion(true));
  EXPECT_FALSE(at(0).has(fields::video_loss));
  EXPECT_TRUE(at(0).is(fields::motion));
}

TEST_F(Stream, ADocumentMayStayOpenForLongerThanTheSizeLimit) {
  track.push(xml::root_start);
  const std::string filler = xml::frame(xml::tag("Image", std::string(100'000, 'A')));
  for (int i = 0; i < 50; ++i) {
    track.push(filler + motion(i % 2 == 0));
    ASSERT_EQ(at(i).get(fields::motion), i % 2 == 0);
  }
  EXPECT_EQ(problem(), "");
}

TEST_F(Stream, AMegabyteOfPictureDelaysNothing) {
  const std::string picture(1 << 20, 'A');
  const xml::Event event{"VideoSource/MotionAlarm", {{"Picture", picture + ">"}, {"State", "1"}}};
  push_in_chunks(track, xml::root_start + event.text(), 100);
  EXPECT_TRUE(at(0).is(fields::motion));
  push_in_chunks(
      track, xml::frame(xml::object(1, xml::box(0, 0, 1, 1) + xml::tag("Image", picture))), 1400);
  EXPECT_EQ(at(0).objects().size(), 1);
  EXPECT_EQ(problem(), "");
}

TEST_F(Stream, OtherEncodingsAreRead) {
  for (const std::string encoding : {"ISO-8859-1", "GB2312"}) {
    track.push("<?xml version='1.0' encoding='" + encoding + "'?>");
    track.push(xml::tag("MetadataStream", xml::flag(encoding + "\xe9", true)));
  }
  EXPECT_THAT(texts_in(at(0), fields::rules),
              testing::ElementsAre("GB2312\ufffd", "ISO-8859-1\u00e9"));
}

TEST_F(Stream, ADocumentWithADtdIsRefusedWhole) {
  for (const std::string start : {"", "<?xml version='1.0'?>"}) {
    for (const std::string dtd : {"<!DOCTYPE a [<!ENTITY b 'true'>]>", "<!DOCTYPE a SYSTEM 'a'>"}) {
      onvif::TrackState fresh;
      push_in_chunks(fresh, start + dtd + xml::tag("MetadataStream", motion(true)), 5);
      EXPECT_THAT(fresh.take_problem().value_or(""), HasSubstr("DTD"));
      fresh.push(xml::root_start + xml::signal_loss(true));
      EXPECT_FALSE(record_of(fresh).has(fields::motion));
      EXPECT_TRUE(record_of(fresh).is(fields::video_loss));
    }
  }
}

TEST_F(Stream, EachLimitIsNamedAndTheNextDocumentIsRead) {
  std::string deep;
  for (int i = 0; i < 100; ++i) deep += "<a>";
  const std::string huge(5 << 20, 'A');
  const xml::Items cases = {
      {deep, "64 deep"},
      {"<a>" + huge + "</a>", "4 MiB"},
      {"<a b='" + huge + "'/>", "4 MiB"},
      {"<!--" + huge, "4 MiB"},
      {xml::Event{"a", xml::Items(65, {"State", "1"})}.text(), "64 items"},
      {"<a></b>", "mismatched tag"},
  };
  bool on = false;
  for (const auto& [content, cause] : cases) {
    on = !on;
    track.push(document(content) + document(motion(on)));
    EXPECT_THAT(problem(), HasSubstr(cause));
    EXPECT_EQ(at(0).get(fields::motion), on) << cause;
  }
}

}  // namespace
}  // namespace cammeta
