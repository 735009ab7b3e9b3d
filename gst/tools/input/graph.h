// A pipeline that grows while it runs, and whose bus holds nothing.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <vector>

#include "tools/analysis/journal.h"

namespace cammeta::dump {

// Whatever goes wrong is told to the journal.
class Graph {
 public:
  explicit Graph(Journal& journal);
  ~Graph();
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Journal& journal() const { return journal_; }

  // An element that stays idle until it is started. Null if it is not installed.
  GstElement* add(const char* factory);
  GstElement* add(GstElement* element);

  // Links `from`, if any, and the chain in a row, and starts the chain from its end. Does nothing
  // if one of them is missing.
  bool start(GstPad* from, const std::vector<GstElement*>& chain);

  void play();

  // Plays until the end, a failure or a stop. `progress` gives the percentage, where there is one.
  void run(const std::function<std::optional<unsigned>()>& progress = nullptr);

  // No thread of the pipeline runs after this.
  void stop();

 private:
  void handle(GstMessage* message);
  bool wait_for_end();
  void end();

  Journal& journal_;
  ObjectPtr<GstElement> pipeline_;
  std::mutex mutex_;
  std::condition_variable woken_;
  bool ended_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<unsigned> foreign_warnings_ = 0;
};

// The element holds the pad, so no reference is returned.
GstPad* source_pad_of(GstElement* element);

// Calls `handler` for each pad that the element adds.
void on_pad_added(GstElement* element, std::function<void(GstPad*)> handler);

// What the pad carries, or is about to.
CapsPtr caps_on(GstPad* pad);

}  // namespace cammeta::dump
