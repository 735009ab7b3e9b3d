// SPDX-License-Identifier: LGPL-2.1-or-later
// The `cammeta` and `cammeta-reset` messages.
#pragma once

#include <gst/gst.h>

#include <string>

#include "record/record.h"

namespace cammeta {

struct PictureTimes {
  GstClockTime pts = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
};

// The record, with the times of its picture in `segment` and the names of the `changed` fields.
GstMessage* new_record_message(GstElement* source, const Record& record, const FieldSet& changed,
                               const PictureTimes& picture, const GstSegment& segment);

GstMessage* new_reset_message(GstElement* source, const std::string& camera_id);

}  // namespace cammeta
