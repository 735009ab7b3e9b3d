// SPDX-License-Identifier: LGPL-2.1-or-later
// A structure as JSON. Built only with the `json` feature.
#pragma once

#include <gst/gst.h>

#include <string>
#include <string_view>

namespace cammeta {

// Appends one JSON object, on one line, with the fields of `first` and then those of `second`,
// which may be null. Bytes become base64, and GST_CLOCK_TIME_NONE becomes null. The output is
// valid UTF-8 with every control character escaped, so it is safe on a terminal.
void append_json(std::string& out, const GstStructure* first, const GstStructure* second = nullptr);

// The same for one string, with its quotes. It does not need GStreamer to be initialized.
void append_json_string(std::string& out, std::string_view text);

}  // namespace cammeta
