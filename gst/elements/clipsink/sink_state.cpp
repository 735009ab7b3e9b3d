// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/sink_state.h"

#include <utility>

#include "support/owners.h"

namespace cammeta::clipsink {
namespace {

GstState read_state(GstElement* element, GstState GstElement::*which) {
  GST_OBJECT_LOCK(element);
  const GstState state = element->*which;
  GST_OBJECT_UNLOCK(element);
  return state;
}

bool is_pipeline_going_to_play(GstElement* element) {
  ObjectPtr<GstObject> top(GST_OBJECT(gst_object_ref(element)));
  while (GstObject* parent = gst_object_get_parent(top.get())) top.reset(parent);
  return read_state(GST_ELEMENT(top.get()), &GstElement::next_state) == GST_STATE_PLAYING;
}

void post_async_done(GstElement* element) {
  gst_element_post_message(element,
                           gst_message_new_async_done(GST_OBJECT(element), GST_CLOCK_TIME_NONE));
}

}  // namespace

GstStateChangeReturn SinkState::start() {
  // A sink that joins a playing pipeline must not take it back to PAUSED until data comes.
  const bool prerolls = read_state(element_, &GstElement::target_state) != GST_STATE_PLAYING;
  {
    const std::scoped_lock lock(mutex_);
    is_live_ = has_played_ = is_flushing_ = false;
    needs_preroll_ = prerolls;
    eos_seqnum_.reset();
  }
  if (!prerolls) return GST_STATE_CHANGE_SUCCESS;
  gst_element_post_message(element_, gst_message_new_async_start(GST_OBJECT(element_)));
  return GST_STATE_CHANGE_ASYNC;
}

void SinkState::stop() {
  std::unique_lock lock(mutex_);
  const bool was_prerolling = needs_preroll_ || is_commit_due_;
  needs_preroll_ = is_commit_due_ = false;
  is_flushing_ = true;
  changed_.notify_all();
  lock.unlock();
  if (was_prerolling) post_async_done(element_);
}

void SinkState::note_state() {
  {
    const std::scoped_lock lock(mutex_);
    const bool was_playing = is_playing_;
    is_playing_ = read_state(element_, &GstElement::current_state) == GST_STATE_PLAYING;
    has_played_ = has_played_ || is_playing_;
    changed_.notify_all();
    if (was_playing) return;
  }
  post_eos_if_due();
}

void SinkState::note_latency_query() {
  if (is_pipeline_going_to_play(element_)) complete_preroll();
}

void SinkState::set_live(bool live) {
  const std::scoped_lock lock(mutex_);
  is_live_ = live;
}

void SinkState::start_flush() {
  const std::scoped_lock lock(mutex_);
  is_flushing_ = true;
  changed_.notify_all();
}

void SinkState::stop_flush() {
  const std::scoped_lock order(commit_mutex_);
  {
    const std::scoped_lock lock(mutex_);
    is_flushing_ = false;
    eos_seqnum_.reset();
    if (is_live_ || !GST_OBJECT_PARENT(element_)) return;
    needs_preroll_ = true;
    is_commit_due_ = false;
  }
  gst_element_lost_state(element_);
}

bool SinkState::wait_until_playing() {
  complete_preroll();
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return is_playing_ || is_live_ || is_flushing_; });
  return !is_flushing_;
}

bool SinkState::has_played() {
  const std::scoped_lock lock(mutex_);
  return has_played_;
}

void SinkState::complete_preroll() {
  {
    const std::scoped_lock lock(mutex_);
    if (!std::exchange(needs_preroll_, false)) return;
    is_commit_due_ = true;
  }
  // Committing takes the state lock, which a streaming thread must not wait for.
  gst_element_call_async(
      element_, [](GstElement*, gpointer self) { static_cast<SinkState*>(self)->commit_state(); },
      this, nullptr);
}

void SinkState::commit_state() {
  GST_STATE_LOCK(element_);
  std::unique_lock order(commit_mutex_);
  std::unique_lock lock(mutex_);
  const bool is_due = std::exchange(is_commit_due_, false);
  lock.unlock();
  if (is_due) {
    gst_element_continue_state(element_, GST_STATE_CHANGE_SUCCESS);
    post_async_done(element_);
  }
  order.unlock();
  GST_STATE_UNLOCK(element_);
}

void SinkState::set_eos(std::optional<guint32> seqnum) {
  {
    const std::scoped_lock lock(mutex_);
    eos_seqnum_ = seqnum;
  }
  post_eos_if_due();
}

void SinkState::post_eos_if_due() {
  std::unique_lock lock(mutex_);
  if (!is_playing_ || !eos_seqnum_) return;
  GstMessage* message = gst_message_new_eos(GST_OBJECT(element_));
  gst_message_set_seqnum(message, *eos_seqnum_);
  lock.unlock();
  gst_element_post_message(element_, message);
}

}  // namespace cammeta::clipsink
