// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/handover/own_pipeline.h"

namespace cammeta::dump {

OwnPipeline::OwnPipeline(const char* description)
    : pipeline_(GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new(nullptr)))) {
  GError* error = nullptr;
  GstElement* chain = gst_parse_bin_from_description_full(description, FALSE, nullptr,
                                                          GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (chain) gst_bin_add(bin(), chain);
  if (error) problem_ = std::string("GStreamer reports: ") + ErrorPtr(error)->message + '.';
}

GstElement* OwnPipeline::element(const char* name) const {
  GstElement* found = gst_bin_get_by_name(bin(), name);
  if (found) gst_object_unref(found);
  return found;
}

void OwnPipeline::play() {
  const bool has_failed =
      gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE;
  if (has_failed && problem().empty()) problem_ = "GStreamer could not start the pipeline.";
}

void OwnPipeline::stop() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

const std::string& OwnPipeline::problem() {
  while (const MessagePtr message{gst_bus_pop(GST_ELEMENT_BUS(pipeline_.get()))}) {
    if (GST_MESSAGE_TYPE(message.get()) != GST_MESSAGE_ERROR) {
      if (on_message) on_message(message.get());
    } else if (problem_.empty()) {
      GError* error = nullptr;
      gst_message_parse_error(message.get(), &error, nullptr);
      problem_ = ErrorPtr(error)->message;
    }
  }
  return problem_;
}

}  // namespace cammeta::dump
