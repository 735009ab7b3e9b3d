// SPDX-License-Identifier: LGPL-2.1-or-later
// The last thing that a pull point has said about each state. A source that joins later is told
// these, and an alarm whose end never comes is noticed here.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "input/onvif/lease.h"
#include "input/onvif/subscription.h"
#include "input/onvif/xml.h"
#include "vendors/onvif/track/event_meaning.h"

namespace cammeta::onvif {

struct PulledMessage {
  // A wsnt:NotificationMessage.
  std::string xml;
  // The items that tell its channel.
  std::vector<SimpleItem> source;
};

// The messages that belong to the channel as a tt:MetadataStream. Nothing if there are none,
// unless `even_if_empty`.
std::optional<std::string> document_for(const Channel& channel,
                                        const std::vector<PulledMessage>& messages,
                                        bool even_if_empty);

class KnownStates {
 public:
  explicit KnownStates(const EventTiming& timing) : timing_(timing) {}

  PulledMessage take(XmlElement message, Instant now);
  // The last message about each state that has not been mentioned since `time`.
  std::vector<PulledMessage> heard_before(Instant time) const;

  // Each of these is true once when its time has come: the time to ask the camera for its states,
  // and the time to subscribe anew because asking has not helped.
  bool take_question(Instant now);
  bool take_last_resort(Instant now);

  // Events may have been lost, so whatever is on will end unless the camera repeats it.
  void doubt(Instant now);
  // Messages that end the states whose time is up.
  std::vector<PulledMessage> take_ends(Instant now);

  Instant next_end() const;
  // When any of the take functions will next have something.
  Instant next_deadline() const;

 private:
  struct State {
    PulledMessage last;
    // The camera has sent this topic as Initialized, so its silence about it means something.
    bool is_repeatable = false;
    // The rest is for a state that is on.
    std::string ending_xml;
    std::set<std::string> classes;
    // An input or a status may rightly rest at on for months.
    bool is_alarm = false;
    Instant heard;
    std::optional<Instant> doubted_until;

    bool is_on() const { return !ending_xml.empty(); }
  };

  bool lasts_until_ended(const EventMeaning& event);
  void doubt(State& state, Instant now) const;
  Instant end_of(const State& state) const;
  // When the alarm that has been silent longest was last heard of.
  std::optional<Instant> longest_silence() const;

  const EventTiming timing_;
  std::map<std::string, State> states_;
  std::set<std::string> topics_with_ends_;
  std::set<std::string> repeated_topics_;
  Instant asked_;
};

}  // namespace cammeta::onvif
