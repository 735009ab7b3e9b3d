// SPDX-License-Identifier: LGPL-2.1-or-later
// A track's state, and short ways to look at it.
#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "tests/lib/onvif/documents.h"
#include "tests/support/bytes.h"
#include "vendors/onvif/track/track_state.h"

namespace cammeta {

class Track : public testing::Test {
 protected:
  Record at(std::int64_t ms) {
    Record record;
    track.describe({ms * us_per_ms}, record);
    return record;
  }
  void send(const std::string& content) { track.push(xml::document(content)); }
  Record after(const std::string& content) {
    send(content);
    return at(0);
  }
  std::string problem() { return track.take_problem().value_or(""); }

  onvif::TrackState track;
};

inline std::vector<std::string> texts_in(const Record& record, const Field& field) {
  const auto texts = record.texts(field);
  return {texts.begin(), texts.end()};
}

}  // namespace cammeta
