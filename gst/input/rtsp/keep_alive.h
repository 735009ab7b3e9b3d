// SPDX-License-Identifier: LGPL-2.1-or-later
// Keeps an RTSP session alive. Over TCP rtspsrc relies on RTCP for that, which some cameras do not
// count.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <chrono>
#include <memory>

namespace cammeta {

class KeepAlive {
 public:
  // Call this now and then while the session plays, and send() whenever it is true.
  bool is_due();
  void send(GstElement* rtspsrc);
  // Called on rtspsrc's thread for a parameter request. Returns whether it is the one of send().
  bool take_request();
  // rtspsrc must not be stopped while the request is in its queue. It would drop the order to
  // stop, go on streaming, and never complete its change of state.
  void wait_until_taken() const { is_queued_->wait(true); }

 private:
  // rtspsrc's thread writes the answer, possibly after this object has gone.
  struct Exchange;

  std::shared_ptr<Exchange> exchange_;
  const std::shared_ptr<std::atomic<bool>> is_queued_ = std::make_shared<std::atomic<bool>>(false);
  std::chrono::steady_clock::time_point sent_at_ = std::chrono::steady_clock::now();
  enum class Method { get_parameter, set_parameter, none } method_ = Method::get_parameter;
};

}  // namespace cammeta
