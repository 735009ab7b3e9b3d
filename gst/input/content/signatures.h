// SPDX-License-Identifier: LGPL-2.1-or-later
// The tests by which ContentRecognizer tells formats apart, from the surest to the weakest.
#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "input/content/content.h"

namespace cammeta {

inline constexpr const char* unknown_format = "This is not video, or not in a known format.";

// Recognizes the formats that their first few bytes give away. More bytes never change the answer.
std::optional<Content> recognize_by_magic(Bytes head);

// Asks GStreamer's typefinders once, and weighs their answer against our own tests.
class HeadExaminer {
 public:
  explicit HeadExaminer(Bytes head);

  // Recognizes a stream that starts as its format prescribes.
  std::optional<Content> recognize_start() const;
  // Looks for a stream that has lost its start. `assumed`, unless null, is taken instead.
  std::optional<Content> search(const GstCaps* assumed) const;
  // Takes the typefinders' weakest guess, or says why the stream cannot be read.
  Content last_resort() const;

 private:
  Content typefinders_answer() const;

  Bytes head_;
  GstTypeFindProbability certainty_ = GST_TYPE_FIND_NONE;
  CapsPtr caps_;
};

bool holds_mp4_index(Bytes bytes);

// `name` comes with its article: "an MP4".
Content container_without_start(const std::string& name);

}  // namespace cammeta
