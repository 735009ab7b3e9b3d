// The buffers and events of one stream that wait for the gate's decision.
#pragma once

#include <deque>
#include <optional>

#include "nvr/gate/item.h"

namespace cammeta::gate {

struct Entry {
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
  Entry stamp(Item item);
  void push(Entry entry);
  Entry pop();

  bool empty() const { return entries_.empty(); }
  const Entry& front() const { return entries_.front(); }
  gsize bytes() const { return bytes_; }
  // The times of the key frames, oldest first.
  const std::deque<Time>& keys() const { return keys_; }

  void pass(Entry entry, Items& out);
  void drop(Entry entry, Items& out);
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

  std::deque<Entry> entries_;
  std::deque<Time> keys_;
  gsize bytes_ = 0;

  GstSegment in_segment_;
  GstSegment out_segment_;
  // Where a buffer with no timestamp is taken to start.
  Time expected_ = 0;
  std::optional<Time> frame_duration_;
  Time position_ = long_ago;
  bool discont_ = false;
};

}  // namespace cammeta::gate
