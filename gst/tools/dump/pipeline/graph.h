// SPDX-License-Identifier: LGPL-2.1-or-later
// A pipeline that grows while it runs. Its messages are handled at once, on the thread that posts.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>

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

  GstBin* bin() const { return GST_BIN(pipeline_.get()); }

  // Returns the pad of a new sink that takes anything.
  GstPad* add_sink();

  void play();

  // Plays until the end, a failure or a stop. `progress` gives the percentage, where there is one.
  void run(const std::function<std::optional<unsigned>()>& progress = nullptr);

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
  std::atomic<bool> stopping_ = false;
  std::atomic<unsigned> foreign_warnings_ = 0;
};

}  // namespace cammeta::dump
