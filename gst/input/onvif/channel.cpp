// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/channel.h"

#include <algorithm>
#include <array>
#include <utility>

#include "vendors/onvif/track/topics.h"

namespace cammeta::onvif {

Channel::Channel(const Profile& own, const std::vector<Profile>& all) {
  if (own.source_token.empty()) return;
  for (const Profile& profile : all) {
    if (profile.source_token.empty()) continue;
    const auto side = profile.source_token == own.source_token ? &Tokens::own : &Tokens::others;
    (sources_.*side).insert(profile.source_token);
    (configurations_.*side).insert(profile.configuration_token);
  }
}

bool Channel::owns(const std::vector<SimpleItem>& source) const {
  for (const SimpleItem& item : source) {
    const auto is_named = [&](std::string_view name) { return same_word(item.name, name); };
    // Cameras put either kind of token in any of these items. Both kinds may be plain numbers, so
    // the kind that the item's name promises is looked at first.
    std::array kinds = {&sources_, &configurations_};
    if (is_named("VideoSourceConfigurationToken")) {
      std::swap(kinds[0], kinds[1]);
    } else if (std::ranges::none_of(std::array{"Source", "VideoSource", "VideoSourceToken"},
                                    is_named)) {
      continue;
    }
    for (const Tokens* tokens : kinds) {
      if (tokens->own.contains(item.value)) return true;
      if (tokens->others.contains(item.value)) return false;
    }
  }
  return true;
}

}  // namespace cammeta::onvif
