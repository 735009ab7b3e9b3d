// SPDX-License-Identifier: LGPL-2.1-or-later

#include <algorithm>
#include <string>
#include <string_view>

#include "tests/fuzz/targets.h"
#include "tests/lib/onvif/documents.h"
#include "tests/support/bytes.h"
#include "tests/support/invariants.h"
#include "vendors/onvif/track/track_state.h"

namespace cammeta {
namespace {

void check_picture(onvif::TrackState& track, std::int64_t time_us, bool places_objects) {
  onvif::PictureTime picture{.stream_us = time_us, .interval_us = 40'000};
  if (places_objects) picture.unix_us = xml::start_unix_us + time_us;
  Record record;
  if (!track.describe(picture, record)) return;
  require(broken_invariant(record).empty(), "an impossible record");
  for (const Object& object : record.objects()) {
    const Box box = object.box.value_or(Box{});
    require(box.x + box.width <= fraction_scale && box.y + box.height <= fraction_scale,
            "a box outside the picture");
    require(object.confidence <= fraction_scale, "a confidence above 1");
  }
}

void read_track(Bytes input) {
  const std::size_t chunk_size = take_byte(input) * 16 + 1;
  const std::size_t lose_every = take_byte(input);
  onvif::TrackState track;
  std::int64_t time_us = 0;
  for (std::size_t count = 1; !input.empty(); ++count) {
    const Bytes chunk = input.first(std::min(chunk_size, input.size()));
    // A copy, so that the sanitizer sees a view that outlives its chunk.
    track.push(std::string(as_text(chunk)));
    if (lose_every > 0 && count % lose_every == 0) track.mark_loss();
    if (count % 4 == 0) check_picture(track, time_us += 100'000, lose_every % 2 == 0);
    input = input.subspan(chunk.size());
  }
  check_picture(track, time_us, false);

  // Whatever came before, a sound document after a break is read.
  const std::uint64_t sections = track.section_count();
  track.mark_loss();
  track.push(xml::document(xml::motion(true)));
  require(track.section_count() == sections + 1, "the reader did not find its place again");
}

}  // namespace

void add_onvif_track_target(std::vector<FuzzTarget>& targets) {
  using namespace xml;
  const std::string scale =
      tag("Transformation", "<Translate x='-1' y='1'/><Scale x='.1' y='-.1'/>");
  const std::string candidate = tag("ClassCandidate", tag("Type", "Car") + tag("Likelihood", "1"));
  const std::string contents[] = {
      motion(true) + tamper_pulse(),
      Event{"Device/Trigger/Relay", {{"LogicalState", "active"}}, {{"RelayToken", "R_1"}}}.text() +
          Event{"RuleEngine/A", {{"IsPeople", "1"}}, {}, {{"ObjectId", "1"}}, "Deleted"}.text() +
          Event{"RuleEngine/ObjectDetection/Object", {{"ClassTypes", "Human Bus"}}}.text() +
          Event{"RuleEngine/MotionRegionDetector/Motion", {{"State", "1"}}, {{"RuleName", "2"}}}
              .text(),
      frame(scale + object(1, box(1, 2, 9, 8) + object_class("Human")) +
                object(2, scale + tag("Class", candidate)),
            "00.120+01:00", "A"),
      tag("PTZStatus", tag("Position", "<PanTilt x='1' y='0'/><Zoom x='1'/>") +
                           tag("MoveStatus", tag("Zoom", "MOVING"))),
  };
  FuzzTarget target{"onvif-track", read_track, {hex("00 00") + ascii("<!DOCTYPE a []><a/>")}};
  for (const std::string& content : contents) {
    target.seeds.push_back(hex("04 00") + ascii(document(content) + document(content)));
  }
  targets.push_back(std::move(target));
}

}  // namespace cammeta
