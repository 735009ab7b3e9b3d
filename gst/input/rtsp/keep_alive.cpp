// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/rtsp/keep_alive.h"

#include <gst/rtsp/rtsp.h>

namespace cammeta {
namespace {

// rtspsrc does not show the session's timeout, so this is shorter than any that a camera has.
constexpr std::chrono::seconds keep_alive_interval(4);

bool clear_and_notify(std::atomic<bool>& flag) {
  const bool was_set = flag.exchange(false);
  flag.notify_all();
  return was_set;
}

}  // namespace

struct KeepAlive::Exchange {
  enum class Answer { none, fine, unsupported, unauthorized };
  std::atomic<Answer> answer = Answer::none;
  std::shared_ptr<std::atomic<bool>> is_queued;

  void take(const GstStructure* reply) {
    clear_and_notify(*is_queued);
    gint result = GST_RTSP_ERROR;
    gint status = 0;
    if (reply) {
      gst_structure_get(reply, "rtsp-result", G_TYPE_INT, &result, "rtsp-code", G_TYPE_INT, &status,
                        nullptr);
    }
    // rtspsrc fails without asking if the camera has not listed the method.
    const bool is_unsupported = result != GST_RTSP_OK ||
                                status == GST_RTSP_STS_METHOD_NOT_ALLOWED ||
                                status == GST_RTSP_STS_NOT_IMPLEMENTED;
    answer = status == GST_RTSP_STS_UNAUTHORIZED ? Answer::unauthorized
             : is_unsupported                    ? Answer::unsupported
                                                 : Answer::fine;
  }
};

bool KeepAlive::is_due() {
  using Answer = Exchange::Answer;
  const Answer answer = exchange_ ? exchange_->answer.load() : Answer::fine;
  if (answer == Answer::none) return false;
  exchange_.reset();
  if (answer == Answer::fine) {
    return method_ != Method::none &&
           std::chrono::steady_clock::now() - sent_at_ >= keep_alive_interval;
  }
  // If the password has been changed meanwhile, each request would be a failed login.
  const bool has_other = answer == Answer::unsupported && method_ == Method::get_parameter;
  method_ = has_other ? Method::set_parameter : Method::none;
  return has_other;
}

bool KeepAlive::take_request() { return clear_and_notify(*is_queued_); }

void KeepAlive::send(GstElement* rtspsrc) {
  using Shared = std::shared_ptr<Exchange>;
  exchange_ = std::make_shared<Exchange>();
  exchange_->is_queued = is_queued_;
  *is_queued_ = true;
  sent_at_ = std::chrono::steady_clock::now();
  GstPromise* promise = gst_promise_new_with_change_func(
      [](GstPromise* answered, gpointer exchange) {
        const bool has_reply = gst_promise_wait(answered) == GST_PROMISE_RESULT_REPLIED;
        (*static_cast<Shared*>(exchange))
            ->take(has_reply ? gst_promise_get_reply(answered) : nullptr);
      },
      new Shared(exchange_), [](gpointer exchange) { delete static_cast<Shared*>(exchange); });
  // The actions want a parameter. RtspClient takes it out of the request again.
  gboolean is_sent = FALSE;
  if (method_ == Method::get_parameter) {
    g_signal_emit_by_name(rtspsrc, "get-parameter", "none", nullptr, promise, &is_sent);
  } else {
    g_signal_emit_by_name(rtspsrc, "set-parameter", "none", "none", nullptr, promise, &is_sent);
  }
  if (!is_sent) gst_promise_reply(promise, nullptr);
  gst_promise_unref(promise);
}

}  // namespace cammeta
