// SPDX-License-Identifier: LGPL-2.1-or-later
// A choice of alarms, written as in the gate's `trigger` property: `motion+window-2+person`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "state/camera_state.h"

namespace cammeta {

class Trigger {
 public:
  static constexpr const char* default_text = "auto";

  Trigger() { add(default_text); }

  // On failure, `problem` says what is wrong with the text.
  static std::optional<Trigger> parse(std::string_view text, std::string& problem);
  // The words that parse() takes, as a list for a help text.
  static std::string choices();

  // Whether the trigger names that alarm. `auto` names `alarm` only while the camera reports no
  // `motion`, which is why the state is needed.
  bool names(const Alarm& alarm, const CameraState& state) const;
  // The same for one of StateChanges::events, where a window's event also stands for `motion`,
  // and a plate's for the class `plate`.
  bool names_event(const Alarm& alarm, const CameraState& state) const;

  bool is_on(const CameraState& state) const;
  // The words whose alarms are on, joined by `+`. Empty if none is.
  std::string words_on(const CameraState& state) const;
  // All words, joined by `+`, with `auto` and `any` spelt out.
  std::string words() const;

  // Whether the record says that one of the trigger's alarms is on or off, or shows that the
  // camera's ONVIF events are arriving. A camera that never does is probably not set up to.
  bool is_reported_in(const Record& record) const;

 private:
  struct Term {
    std::string word;
    const Field* field;
    // A window's id or a port. Without it, any will do.
    std::optional<std::uint32_t> number;
    // A class, a plate or a part of a rule, as fold_name() gives it. If it is empty, any will do.
    std::string label;
    // A rule that reports a vehicle, say, is an alarm, although a vehicle that is only seen is not.
    bool takes_repeated_classes = false;
    bool only_without_motion = false;

    bool names(const Alarm& alarm, const CameraState& state) const;
    bool is_on(const CameraState& state) const;
    bool is_reported_in(const Record& record) const;
  };

  bool add(std::string_view word);
  bool add_labelled(std::string_view word);
  bool add_numbered(std::string_view word);

  std::vector<Term> terms_;
};

}  // namespace cammeta
