// Warnings and infos on the bus, from code that is shared between elements.
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

namespace cammeta {

class Notices {
 public:
  Notices(GstElement* element, GstDebugCategory* category)
      : element_(element), category_(category) {}

  GstElement* element() const { return element_; }
  GstDebugCategory* category() const { return category_; }

  void warn(GstStreamError code, const std::string& text) const {
    GST_CAT_WARNING_OBJECT(category_, element_, "%s", text.c_str());
    post(GST_MESSAGE_WARNING, GST_STREAM_ERROR, code, text);
  }

  void warn_about_property(const std::string& text) const {
    GST_CAT_WARNING_OBJECT(category_, element_, "%s", text.c_str());
    post(GST_MESSAGE_WARNING, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS, text);
  }

  void inform(const std::string& text) const {
    GST_CAT_INFO_OBJECT(category_, element_, "%s", text.c_str());
    post(GST_MESSAGE_INFO, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND, text);
  }

 private:
  void post(GstMessageType type, GQuark domain, gint code, const std::string& text) const {
    gst_element_message_full(element_, type, domain, code, g_strdup(text.c_str()), nullptr,
                             __FILE__, GST_FUNCTION, __LINE__);
  }

  GstElement* element_;
  GstDebugCategory* category_;
};

// Lets the first event through, the next after ten seconds, and doubles the wait up to an hour. A
// bus that nobody reads grows for ever, so a steady trickle would not do.
class RateLimit {
 public:
  // Nothing if this one is to be kept quiet; otherwise how many were since the last.
  std::optional<guint64> admit(gint64 now_us = g_get_monotonic_time()) {
    if (now_us < next_us_) {
      ++suppressed_;
      return std::nullopt;
    }
    next_us_ = now_us + wait_us_;
    wait_us_ = std::min<gint64>(wait_us_ * 2, G_TIME_SPAN_HOUR);
    return std::exchange(suppressed_, 0);
  }

 private:
  gint64 next_us_ = 0;
  gint64 wait_us_ = 10 * G_TIME_SPAN_SECOND;
  guint64 suppressed_ = 0;
};

}  // namespace cammeta
