// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/secondary_stream.h"

#include <algorithm>
#include <utility>

namespace cammeta::gate {

void SecondaryStream::take(Item item, Items& out) {
  BacklogEntry entry = backlog_.stamp(std::move(item));
  if (entry.timed && entry.end < now_ - max_jitter) {
    // Buffers from before would hold up the new ones until their time came round again.
    limit_to(0, out);
    backlog_.rewind();
  }
  if (entry.timed) now_ = entry.end;
  offline_ = is_offline_event(entry.item) || (offline_ && !as_buffer(entry.item));
  if (as_event(entry.item, GST_EVENT_STREAM_START)) ended_ = false;
  backlog_.push(std::move(entry));
  release(out);
  backlog_.preroll(out);
}

void SecondaryStream::follow(const std::vector<ClipBoundary>& boundaries, Time decided,
                             Items& out) {
  if (!ended_) boundaries_.insert(boundaries_.end(), boundaries.begin(), boundaries.end());
  decided_ = decided;
  release(out);
}

void SecondaryStream::release(Items& out) {
  while (!backlog_.empty()) {
    const BacklogEntry& next = backlog_.front();
    if (next.timed) {
      pass_boundaries_to(next.start, out);
      if (next.start >= decided_) return;
    } else if (as_event(next.item, GST_EVENT_EOS)) {
      end_clip(out);
      boundaries_.clear();
      ended_ = true;
    }
    // A buffer that comes after its gap has gone out is still recorded if its clip is open.
    if (clip_ && (!next.timed || next.start >= clip_->time)) {
      backlog_.pass(backlog_.pop(), out);
    } else {
      backlog_.drop(backlog_.pop(), out);
    }
  }
  pass_boundaries_to(offline_ ? forever : backlog_.position(), out);
}

void SecondaryStream::pass_boundaries_to(Time time, Items& out) {
  for (; !boundaries_.empty() && boundaries_.front().time <= time; boundaries_.pop_front()) {
    end_clip(out);
    if (!boundaries_.front().starts) continue;
    clip_ = boundaries_.front();
    out.push_back(clip_->event());
  }
}

void SecondaryStream::end_clip(Items& out) {
  if (clip_) out.push_back(take_item(new_clip_end_event(clip_->clip).release()));
  clip_.reset();
}

void SecondaryStream::rewind(Items& out) {
  pass_boundaries_to(forever, out);
  end_clip(out);
  backlog_.rewind();
  decided_ = long_ago;
}

void SecondaryStream::send_gaps_until(Time time, Items& out) {
  if (ended_ || !backlog_.empty()) return;
  const Time end = std::min(time, decided_);
  pass_boundaries_to(end, out);
  backlog_.skip_to(end, out);
}

void SecondaryStream::limit_to(guint64 bytes, Items& out) {
  while (backlog_.bytes() > bytes) {
    backlog_.drop(backlog_.pop(), out);
    release(out);
  }
}

void SecondaryStream::flush() {
  backlog_.flush();
  // If the video goes on, its clip starts anew downstream.
  if (clip_) boundaries_.push_front(*clip_);
  clip_.reset();
  now_ = long_ago;
  ended_ = offline_ = false;
}

}  // namespace cammeta::gate
