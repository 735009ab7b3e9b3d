// SPDX-License-Identifier: LGPL-2.1-or-later
// A source pad that pushes either at once or from a thread of its own.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "elements/gate/item.h"

namespace cammeta::gate {

// When the gate opens, seconds of each stream leave at once, and a muxer takes them only side by
// side. So where there are several streams, none may wait for another's thread.
//
// The queue is no GstDataQueue, which can neither wait for room with a time limit nor join a gap to
// the one at its tail.
class OutputQueue {
 public:
  explicit OutputQueue(GstPad* pad) : pad_(pad) {}

  // Pushes in the caller's thread. Not to be used once enqueue() has been, until stop().
  void push(Item item);
  // Never blocks and posts nothing, so the caller may hold a lock.
  void enqueue(Item item);
  // Starts the thread if items wait for it. That posts a message, so no lock may be held.
  void start_thread();
  // False if downstream has not caught up in that time.
  bool wait_for_room(std::chrono::milliseconds timeout);
  // The outcome of the last push.
  GstFlowReturn flow();

  // Discards all items until start(). Downstream must be flushing, or this waits for it.
  void stop();
  void start();
  // For when downstream may take buffers again, as after it was linked anew.
  void forget_flow();

 private:
  bool join_gaps(const Item& item);
  void push_next();
  bool is_running() const { return !stopped_ && stops_in_progress_ == 0; }

  GstPad* pad_;
  // Keeps stop() from coming between the decision to start the thread and its start.
  std::recursive_mutex thread_mutex_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Item> queue_;
  gsize bytes_ = 0;
  GstFlowReturn flow_ = GST_FLOW_FLUSHING;
  bool stopped_ = true;
  // While stop() waits for the old thread, that thread must not go on and no new one may start.
  int stops_in_progress_ = 0;
  bool has_thread_ = false;
};

}  // namespace cammeta::gate
