// SPDX-License-Identifier: LGPL-2.1-or-later
// A pipeline that the calling thread feeds or drains, and whose bus it polls.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <string>

#include "support/owners.h"

namespace cammeta::dump {

class OwnPipeline {
 public:
  // Takes a description as gst-launch-1.0 does. If an element is missing, problem() says so.
  explicit OwnPipeline(const char* description);
  ~OwnPipeline() { stop(); }
  OwnPipeline(const OwnPipeline&) = delete;
  OwnPipeline& operator=(const OwnPipeline&) = delete;

  // Sees each message other than an error, when problem() is called.
  std::function<void(GstMessage*)> on_message;

  GstBin* bin() const { return GST_BIN(pipeline_.get()); }
  // The pipeline holds the element, so no reference is returned.
  GstElement* element(const char* name) const;

  void play();
  void stop();

  // The text of the first error so far, or nothing.
  const std::string& problem();

 private:
  ObjectPtr<GstElement> pipeline_;
  std::string problem_;
};

}  // namespace cammeta::dump
