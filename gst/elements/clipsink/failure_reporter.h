// SPDX-License-Identifier: LGPL-2.1-or-later
// Tells the application that something cannot be recorded, in the way that `on-error` chooses.
#pragma once

#include <atomic>
#include <string>

#include "elements/clipsink/settings.h"
#include "support/guarded.h"
#include "support/notices.h"

namespace cammeta::clipsink {

// All methods are safe from any thread.
class FailureReporter : public Notices {
 public:
  FailureReporter(const Notices& notices, const Guarded<SinkSettings>& settings)
      : Notices(notices), settings_(settings) {}

  // Posts an error, or with on-error=continue a warning that also says `what_follows`.
  void fail(GstResourceError code, const std::string& text, const std::string& what_follows,
            Caller from = Caller::here()) {
    if (!stops_on_failure()) return warn(code, text + ' ' + what_follows, from);
    // The error is posted before upstream can learn of it, so that it is the first on the bus.
    gst_element_message_full(element(), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
                             g_strdup(text.c_str()), nullptr, from.file, from.function, from.line);
    has_stopped_ = true;
  }

  // Until the stream is known not to be live, on-error=auto continues.
  void set_is_file(bool is_file) { is_file_ = is_file; }
  bool stops_on_failure() const {
    const OnError choice = settings_.get().on_error;
    return choice == OnError::stop || (choice == OnError::automatic && is_file_);
  }

  // Whether an error has been posted since the last reset().
  bool has_stopped() const { return has_stopped_; }
  void reset() { has_stopped_ = is_file_ = false; }

 private:
  const Guarded<SinkSettings>& settings_;
  std::atomic<bool> is_file_ = false;
  std::atomic<bool> has_stopped_ = false;
};

}  // namespace cammeta::clipsink
