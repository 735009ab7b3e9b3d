// SPDX-License-Identifier: LGPL-2.1-or-later
// What the parse elements share. They pass buffers through unchanged, and add metas and messages.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "elements/parse/frame_tracker.h"
#include "elements/parse/packet_tracker.h"
#include "meta/publisher.h"
#include "support/element.h"

namespace cammeta {

// The abstract GType GstCamMetaBaseParse, by which a program can recognize any parse element.
GType base_parse_type();

// What sets one parse element apart from the others.
struct ParseVariant {
  const char* name;
  const char* long_name;
  const char* description;
  // The caps and the properties follow from these.
  VendorList vendors;
  GstDebugCategory* debug_category = nullptr;
};

// This is not a GstBaseTransform, because that class takes buffer lists apart, and costs more than
// a frame with no metadata should.
class ParseElement : public ElementState<GstElement, GstElementClass, base_parse_type> {
 public:
  GstStateChangeReturn change_state(GstStateChange transition);

 protected:
  // Also gives the variant its debug category.
  static ElementDescription describe(ParseVariant& variant);
  ParseElement(GstElement* element, const ParseVariant& variant);

 private:
  GstFlowReturn chain(GstBuffer* buffer);
  GstFlowReturn chain_list(GstBufferList* list);
  gboolean sink_event(GstEvent* event);
  gboolean sink_query(GstQuery* query);

  Stamp process(GstBuffer* buffer);
  void set_caps(GstCaps* caps);
  void forget_records();

  Notices notices_;
  Settings settings_;
  GstPad* sink_pad_;
  GstPad* source_pad_;
  CapsPtr caps_;
  std::optional<StreamFormat> format_;
  FrameReader reader_;
  Publisher publisher_;
  FrameTracker frames_;
  PacketTracker packets_;
  bool warned_about_caps_ = false;
  bool warned_about_mpeg4videoparse_ = false;
};

}  // namespace cammeta
