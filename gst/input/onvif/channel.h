// SPDX-License-Identifier: LGPL-2.1-or-later
// Which events belong to one stream of a recorder or of a camera with several sensors.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "input/onvif/replies.h"
#include "vendors/onvif/track/track_reader.h"

namespace cammeta::onvif {

class Channel {
 public:
  Channel() = default;
  Channel(const Profile& own, const std::vector<Profile>& all);

  // False only for an event whose source items name another channel. One that names none, such as
  // an input, belongs to all, and so does one whose token no profile has.
  bool owns(const std::vector<SimpleItem>& source) const;

 private:
  struct Tokens {
    std::set<std::string> own;
    std::set<std::string> others;
  };

  Tokens sources_;
  Tokens configurations_;
};

}  // namespace cammeta::onvif
