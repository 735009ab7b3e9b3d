// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/output_queue.h"

#include <utility>

namespace cammeta::gate {
namespace {

constexpr gsize max_queued_bytes = 8 << 20;

bool is_fatal(GstFlowReturn flow) { return flow < GST_FLOW_EOS; }

}  // namespace

void OutputQueue::push(Item item) {
  if (!as_buffer(item)) {
    const bool resumes =
        as_event(item, GST_EVENT_STREAM_START) || as_event(item, GST_EVENT_SEGMENT);
    if (resumes && flow() == GST_FLOW_EOS) forget_flow();
    gst_pad_push_event(pad_, GST_EVENT_CAST(item.release()));
    return;
  }
  if (is_fatal(flow())) return;
  const GstFlowReturn result = gst_pad_push(pad_, GST_BUFFER_CAST(item.release()));
  const std::scoped_lock lock(mutex_);
  if (!stopped_) flow_ = result;
}

// A muxer may hold a clip's last frame until the next clip, while gaps pile up behind it.
bool OutputQueue::join_gaps(const Item& item) {
  GstEvent* earlier = queue_.empty() ? nullptr : as_event(queue_.back(), GST_EVENT_GAP);
  GstEvent* later = as_event(item, GST_EVENT_GAP);
  if (!earlier || !later || queue_.size() < 256) return false;
  GstClockTime start = 0;
  GstClockTime later_start = 0;
  GstClockTime later_duration = 0;
  gst_event_parse_gap(earlier, &start, nullptr);
  gst_event_parse_gap(later, &later_start, &later_duration);
  if (later_start < start || !GST_CLOCK_TIME_IS_VALID(later_duration)) return false;
  queue_.back() = take_item(gst_event_new_gap(start, later_start + later_duration - start));
  return true;
}

void OutputQueue::enqueue(Item item) {
  const std::scoped_lock lock(mutex_);
  if (stopped_ || join_gaps(item)) return;
  bytes_ += cost_of(item);
  queue_.push_back(std::move(item));
  changed_.notify_all();
}

void OutputQueue::start_thread() {
  const auto is_due = [this] { return is_running() && !queue_.empty() && !has_thread_; };
  std::unique_lock lock(mutex_);
  if (!is_due()) return;
  lock.unlock();
  const std::scoped_lock starting(thread_mutex_);
  lock.lock();
  if (!is_due()) return;
  has_thread_ = true;
  lock.unlock();
  gst_pad_start_task(
      pad_, [](gpointer output) { static_cast<OutputQueue*>(output)->push_next(); }, this, nullptr);
}

void OutputQueue::push_next() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !is_running() || !queue_.empty(); });
  if (!is_running()) return;
  Item item = std::move(queue_.front());
  queue_.pop_front();
  bytes_ -= cost_of(item);
  changed_.notify_all();
  const GstFlowReturn result = flow_;
  lock.unlock();

  // Upstream has finished, so it can no longer report this.
  if (as_event(item, GST_EVENT_EOS) && is_fatal(result)) {
    GST_ELEMENT_FLOW_ERROR(GST_PAD_PARENT(pad_), result);
  }
  push(std::move(item));
}

bool OutputQueue::wait_for_room(std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  return changed_.wait_for(lock, timeout, [&] { return bytes_ <= max_queued_bytes; });
}

GstFlowReturn OutputQueue::flow() {
  const std::scoped_lock lock(mutex_);
  return flow_;
}

void OutputQueue::stop() {
  {
    const std::scoped_lock starting(thread_mutex_);
    const std::scoped_lock lock(mutex_);
    stopped_ = true;
    ++stops_in_progress_;
    flow_ = GST_FLOW_FLUSHING;
    queue_.clear();
    bytes_ = 0;
    changed_.notify_all();
  }
  // No lock is held while joining, since the thread's own push may lead to a flush and so to here.
  gst_pad_stop_task(pad_);
  {
    const std::scoped_lock lock(mutex_);
    --stops_in_progress_;
    has_thread_ = false;
  }
  // Another thread may have called start() meanwhile, and left items that wait for a new thread.
  start_thread();
}

void OutputQueue::start() {
  const std::scoped_lock lock(mutex_);
  stopped_ = false;
  flow_ = GST_FLOW_OK;
}

void OutputQueue::forget_flow() {
  const std::scoped_lock lock(mutex_);
  if (!stopped_) flow_ = GST_FLOW_OK;
}

}  // namespace cammeta::gate
