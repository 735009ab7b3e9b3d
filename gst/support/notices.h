// SPDX-License-Identifier: LGPL-2.1-or-later
// Warnings and infos on the bus, from code that is shared between elements.
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

namespace cammeta {

// The place in the source that a call comes from. Clang 14 has no std::source_location.
struct Caller {
  static Caller here(const char* file = __builtin_FILE(),
                     const char* function = __builtin_FUNCTION(), int line = __builtin_LINE()) {
    return {file, function, line};
  }

  const char* file;
  const char* function;
  int line;
};

class Notices {
 public:
  Notices(GstElement* element, GstDebugCategory* category)
      : element_(element), category_(category) {}

  GstElement* element() const { return element_; }
  GstDebugCategory* category() const { return category_; }

  void warn(GstStreamError code, const std::string& text, Caller from = Caller::here()) const {
    post(GST_MESSAGE_WARNING, GST_STREAM_ERROR, code, text, from);
  }

  void warn(GstResourceError code, const std::string& text, Caller from = Caller::here()) const {
    post(GST_MESSAGE_WARNING, GST_RESOURCE_ERROR, code, text, from);
  }

  void warn_about_property(const std::string& text, Caller from = Caller::here()) const {
    post(GST_MESSAGE_WARNING, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS, text, from);
  }

  void inform(const std::string& text, Caller from = Caller::here()) const {
    post(GST_MESSAGE_INFO, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND, text, from);
  }

 private:
  void post(GstMessageType type, GQuark domain, gint code, const std::string& text,
            const Caller& from) const {
    gst_debug_log(category_, type == GST_MESSAGE_INFO ? GST_LEVEL_INFO : GST_LEVEL_WARNING,
                  from.file, from.function, from.line, G_OBJECT(element_), "%s", text.c_str());
    // Of an info message, gst-launch prints the debug text alone.
    gchar* debug = type == GST_MESSAGE_INFO ? g_strdup(text.c_str()) : nullptr;
    gst_element_message_full(element_, type, domain, code, g_strdup(text.c_str()), debug, from.file,
                             from.function, from.line);
  }

  GstElement* element_;
  GstDebugCategory* category_;
};

// Log in the category of the element that `notices` belongs to. As with GStreamer's own macros, the
// arguments are not evaluated while that level is off.
#define CAMMETA_DEBUG(notices, ...) \
  GST_CAT_DEBUG_OBJECT((notices).category(), (notices).element(), __VA_ARGS__)
#define CAMMETA_LOG(notices, ...) \
  GST_CAT_LOG_OBJECT((notices).category(), (notices).element(), __VA_ARGS__)

// Lets the first event through, the next after ten seconds, and doubles the wait up to an hour. The
// wait grows because a bus that nobody reads keeps every message.
class RateLimit {
 public:
  // Returns nothing if this event is to be suppressed, and otherwise the number of events that were
  // suppressed since the last one that got through.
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
