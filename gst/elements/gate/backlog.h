// SPDX-License-Identifier: LGPL-2.1-or-later
// The buffers and events of one stream that wait for the gate's decision.
#pragma once

#include <deque>

#include "elements/gate/item.h"
#include "support/stream_time.h"

namespace cammeta::gate {

struct BacklogEntry {
  Item item;
  // Buffers and gaps take time; other events only keep their place between them.
  bool timed = false;
  bool key = false;
  Time start = 0;
  Time end = 0;
};

// An entry leaves either as itself or as a gap, so a gap never covers time that a clip may yet
// need. Events always go on, in their order.
class Backlog {
 public:
  Backlog();

  // Gives an item that comes next in the stream its running time.
  BacklogEntry stamp(Item item);
  void push(BacklogEntry entry);
  BacklogEntry pop();

  bool empty() const { return entries_.empty(); }
  const BacklogEntry& front() const { return entries_.front(); }
  gsize bytes() const { return bytes_; }
  // The times of the key frames, oldest first.
  const std::deque<Time>& keys() const { return keys_; }

  void pass(BacklogEntry entry, Items& out);
  void drop(BacklogEntry entry, Items& out);
  // Sends a gap from position() to `time`.
  void skip_to(Time time, Items& out);
  // Sends an empty gap if nothing has gone out yet, since sinks cannot preroll without one.
  void preroll(Items& out);

  // The end of all that has gone out.
  Time position() const { return position_; }
  // For timestamps that start again.
  void rewind() { position_ = long_ago; }
  // Forgets all but what the caps said.
  void flush();

 private:
  void note_event(const Item& item);
  void send_gap(Time start, Time end, Items& out);

  std::deque<BacklogEntry> entries_;
  std::deque<Time> keys_;
  gsize bytes_ = 0;

  GstSegment in_segment_;
  GstSegment out_segment_;
  StreamTime stream_time_;
  bool has_frame_rate_ = false;
  // The end of the last entry that was stamped.
  Time stamped_until_ = 0;
  Time position_ = long_ago;
  bool discont_ = false;
};

}  // namespace cammeta::gate
