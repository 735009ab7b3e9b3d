// The base class of the elements that pass buffers through and add metas and messages.
#pragma once

#include <gst/gst.h>

#include "frame/vendor.h"

namespace cammeta {
class ParseState;
}

G_BEGIN_DECLS

#define GST_TYPE_CAM_META_BASE_PARSE (gst_cam_meta_base_parse_get_type())
GType gst_cam_meta_base_parse_get_type();

struct GstCamMetaBaseParse {
  GstElement parent;
  cammeta::ParseState* state;
};

struct GstCamMetaBaseParseClass {
  GstElementClass parent_class;
  GstDebugCategory* debug_category;
  const cammeta::Vendor* const* vendors;
  std::size_t vendor_count;
};

G_END_DECLS

namespace cammeta {

struct ParseDescription {
  const char* name;
  const char* long_name;
  const char* description;
  // The caps and the properties follow from these.
  VendorList vendors;
};

// For a subclass's class_init, which needs nothing else.
void set_up_parse_class(GstCamMetaBaseParseClass* parse_class, const ParseDescription& element);

}  // namespace cammeta
