// SPDX-License-Identifier: LGPL-2.1-or-later
// One of cammetasrc's source pads, with the queue in front of it.
//
// The queue outlives every connection. Without it, a muxer that holds one stream while it waits for
// the other would also hold a thread of a dead connection, which could then never be closed.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <functional>
#include <mutex>

#include "support/owners.h"

namespace cammeta {

class OutputPad {
 public:
  // `on_exposed` is called after the pad has been added because its stream began.
  OutputPad(GstElement* element, const char* name, std::function<void()> on_exposed);

  GstPad* pad() const { return pad_.get(); }
  // Where the stream enters the queue, and where it leaves it.
  GstPad* input() const { return input_.get(); }
  GstPad* output() const;
  // The inside of the pad, where a probe comes after any on output().
  GstPad* leaving() const;

  // Starts the queue's thread, unless it runs already or close() has been called.
  void start();
  void open();
  // Stops the queue, which releases a thread that waits for room in it.
  void close();

  // A leaky queue drops its oldest buffers when it is full, and so never holds up the stream.
  void set_leaky(bool is_leaky);

  // A pad that is not on the element is added when its caps arrive.
  bool is_exposed() const { return is_exposed_; }
  // Whether it is not there yet, and somebody watches for new pads.
  bool is_awaited() const;
  void expose();
  void hide();

 private:
  void expose_with(GstEvent* caps);

  GstElement* element_;
  GstElement* queue_;
  ObjectPtr<GstPad> input_;
  ObjectPtr<GstPad> pad_;
  std::function<void()> on_exposed_;
  std::atomic<bool> is_exposed_ = false;
  std::mutex state_mutex_;
  bool is_open_ = false;
};

}  // namespace cammeta
