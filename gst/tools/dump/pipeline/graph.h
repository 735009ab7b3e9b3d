// SPDX-License-Identifier: LGPL-2.1-or-later
// A pipeline that grows while it runs. Its messages are handled at once, on the thread that posts.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <vector>

#include "support/pads.h"
#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

// Errors and warnings go to the results.
class Graph {
 public:
  explicit Graph(InputResults& results);
  ~Graph();
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  InputResults& results() const { return results_; }

  // Sees each message first, and returns true if it has dealt with it.
  std::function<bool(GstMessage*)> intercept;
  // Says that the input was given up before its end. run() polls it, and returns when it is true.
  std::function<bool()> is_cut_off = [] { return false; };

  // Adds an element that stays idle until it is started. If it is not installed, this fails the
  // input and returns null.
  GstElement* add(const char* factory);
  GstElement* add(GstElement* element);

  // Links `from`, if any, and the chain in a row, and starts the chain from its end. Does nothing
  // if one of them is missing.
  bool start(GstPad* from, const std::vector<GstElement*>& chain);

  void play();

  // Plays until the end, a failure or a stop. `progress` gives the percentage, where there is one.
  void run(const std::function<std::optional<unsigned>()>& progress = nullptr);

  // Has run() call `task`, for what a streaming thread must not do itself.
  void call_soon(std::function<void()> task);

  // Makes run() return. Any thread may call it.
  void end();

  // No thread of the pipeline runs after this.
  void stop();

 private:
  void handle(GstMessage* message);
  void handle_warning(GstMessage* warning);
  bool wait_for_end();

  InputResults& results_;
  ObjectPtr<GstElement> pipeline_;
  std::mutex mutex_;
  std::condition_variable woken_;
  bool ended_ = false;
  std::vector<std::function<void()>> tasks_;
  std::atomic<bool> stopping_ = false;
  std::atomic<unsigned> foreign_warnings_ = 0;
};

}  // namespace cammeta::dump
