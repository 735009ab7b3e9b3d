// SPDX-License-Identifier: LGPL-2.1-or-later
// A gate in a harness, fed numbered frames.
#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/harness.h"
#include "tests/support/pipeline.h"

namespace cammeta {

// Ten frames a second, so frame 42 is shown at 4.2 s.
inline constexpr GstClockTime frame_time = 100 * GST_MSECOND;
inline constexpr int gop = 10;
inline constexpr const char* h264_caps = "video/x-h264,stream-format=byte-stream,alignment=au";

// Numbers from `first` to `last`, both included.
using Span = std::pair<int, int>;
using Spans = std::vector<Span>;
Spans spans_of(const std::vector<int>& numbers);

// Gives a frame's meta as the fields of a structure, or "" for none.
using Script = std::function<std::string(int)>;
Script motion_in(const Spans& alarms);

// Its offset is its number.
BufferPtr make_frame(int number, const std::string& fields, const ByteVector& bytes = {0});

// A property in seconds, for a launch line.
std::string seconds(const char* name, double value);

// Waits for a condition that another thread brings about.
bool eventually(const std::function<bool()>& condition);

// Waits for the pipeline's state change, and returns its result.
GstStateChangeReturn settled(const Pipeline& pipeline);
// Runs the pipeline, and returns the error that it ends with, or else "".
std::string error_of(Pipeline& pipeline);

// What cammetasrc sends when its camera goes offline.
GstEvent* offline_event();

class Rig : public Harness {
 public:
  // Unless `properties` say otherwise, pre-roll and post-roll are a second each. The stream is a
  // file until set_live() is called.
  explicit Rig(const std::string& properties = "", const std::string& caps = h264_caps);
  ~Rig();

  void set_live() { gst_harness_set_live(get(), TRUE); }
  void feed(int first, int last, const Script& script);
  void end() { send(gst_event_new_eos()); }

  // All that has come out so far.
  const std::vector<BufferPtr>& buffers();
  std::vector<int> numbers();
  Spans clips() { return spans_of(numbers()); }
  // As in "open 30 motion", where the number is the running time in frames.
  std::vector<std::string> states();
  std::vector<std::string> warnings() { return messages().texts(GST_MESSAGE_WARNING); }
  // Buffers and events together, as in "caps", "gap 3" and "frame 4".
  std::vector<std::string> log();

 private:
  std::vector<BufferPtr> buffers_;
  std::mutex mutex_;
  std::vector<std::string> log_;
  gulong probe_;
};

}  // namespace cammeta
