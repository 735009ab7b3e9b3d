#include "nvr/gate/follower.h"

namespace cammeta::gate {

void Follower::take(Item item, Items& out) {
  Entry entry = backlog_.stamp(std::move(item));
  if (entry.timed && entry.end < now_ - max_jitter) {
    // Buffers from before would hold up the new ones until their time came round again.
    limit_to(0, out);
    backlog_.rewind();
  }
  if (entry.timed) now_ = entry.end;
  if (as_event(entry.item, GST_EVENT_STREAM_START)) ended_ = false;
  backlog_.push(std::move(entry));
  release(out);
  backlog_.preroll(out);
}

void Follower::follow(const std::vector<Mark>& marks, Time decided, Items& out) {
  if (!ended_) marks_.insert(marks_.end(), marks.begin(), marks.end());
  decided_ = decided;
  release(out);
}

void Follower::release(Items& out) {
  while (!backlog_.empty()) {
    const Entry& next = backlog_.front();
    if (next.timed) {
      pass_marks_to(next.start, out);
      if (next.start >= decided_) return;
    } else if (as_event(next.item, GST_EVENT_EOS)) {
      end_clip(out);
      marks_.clear();
      ended_ = true;
    }
    if (clip_ && next.start >= given_up_) {
      backlog_.pass(backlog_.pop(), out);
    } else {
      backlog_.drop(backlog_.pop(), out);
    }
  }
  pass_marks_to(backlog_.position(), out);
}

void Follower::pass_marks_to(Time time, Items& out) {
  for (; !marks_.empty() && marks_.front().time <= time; marks_.pop_front()) {
    end_clip(out);
    if (!marks_.front().starts) continue;
    clip_ = marks_.front();
    out.push_back(clip_->event());
  }
}

void Follower::end_clip(Items& out) {
  if (clip_) out.push_back(Mark{clip_->time, clip_->clip, false}.event());
  clip_.reset();
}

void Follower::rewind(Items& out) {
  pass_marks_to(forever, out);
  end_clip(out);
  backlog_.rewind();
  decided_ = given_up_ = long_ago;
}

void Follower::give_up_to(Time time, Items& out) {
  if (ended_ || !backlog_.empty()) return;
  given_up_ = std::min(time, decided_);
  pass_marks_to(given_up_, out);
  backlog_.skip_to(given_up_, out);
}

void Follower::limit_to(guint64 bytes, Items& out) {
  while (backlog_.bytes() > bytes) {
    backlog_.drop(backlog_.pop(), out);
    release(out);
  }
}

void Follower::flush() {
  backlog_.flush();
  // If the video goes on, its clip starts anew downstream.
  if (clip_) marks_.push_front(*clip_);
  clip_.reset();
  given_up_ = now_ = long_ago;
  ended_ = false;
}

}  // namespace cammeta::gate
