// SPDX-License-Identifier: LGPL-2.1-or-later
// What an application may do from its own threads while a pipeline streams.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "tests/support/pipeline.h"

namespace cammeta {

// Null if there is none of that name.
ObjectPtr<GstElement> find_element(const Pipeline& pipeline, const char* name);

// Starts a thread that keeps changing and reading the properties of the elements that meddling.cpp
// knows by their names.
std::jthread meddle_with(const Pipeline& pipeline);

// It must outlive the pipeline that it watches.
class FrameCounter {
 public:
  // Counts the buffers on the element's sink pad.
  void watch(GstElement* element);
  // False if they have not come within a minute. Calls `meanwhile` every few milliseconds.
  bool wait_for_more(
      int count, const std::function<void()>& meanwhile = [] {}) const;

 private:
  std::atomic<int> count_ = 0;
};

}  // namespace cammeta
