// The `cammeta` and `cammeta-reset` messages.
#pragma once

#include <gst/gst.h>

#include <string>

#include "record/record.h"

namespace cammeta {

// The record, with the times of `buffer` in `segment` and the names of the `changed` fields.
GstMessage* new_record_message(GstElement* source, const Record& record, const FieldSet& changed,
                               const GstBuffer* buffer, const GstSegment& segment);

GstMessage* new_reset_message(GstElement* source, const std::string& camera_id);

}  // namespace cammeta
