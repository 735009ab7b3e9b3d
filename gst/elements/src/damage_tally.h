// SPDX-License-Identifier: LGPL-2.1-or-later
// Sums the `damaged` counts of the readers of every connection so far.
#pragma once

#include <gst/gst.h>

#include <mutex>
#include <vector>

#include "support/owners.h"

namespace cammeta {

// Safe on any thread.
class DamageTally {
 public:
  void add_reader(GstElement* reader);
  // Keeps the counts of the present readers, and lets go of them.
  void retire_readers();
  void reset();
  guint64 total() const;

 private:
  guint64 total_with_lock() const;

  mutable std::mutex mutex_;
  std::vector<ObjectPtr<GstElement>> readers_;
  guint64 retired_ = 0;
};

}  // namespace cammeta
