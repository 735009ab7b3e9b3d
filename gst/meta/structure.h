// SPDX-License-Identifier: LGPL-2.1-or-later
// Between a record and a GstStructure.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "record/record.h"

namespace cammeta {

// Adds the record's fields to `structure`.
void write_structure(const Record& record, GstStructure* structure);

// Replaces `record` with the fields of `structure` that a record has. Applications make metas too,
// so any integer type will do, and a value that does not fit its field is left out.
void read_structure(const GstStructure* structure, Record& record);

// One item of `windows`. Nothing if it has no id.
std::optional<Window> read_window(const GstStructure* structure);

}  // namespace cammeta
