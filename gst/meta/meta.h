// SPDX-License-Identifier: LGPL-2.1-or-later
// GstCamMeta: the record on a buffer, with its reference timestamp.
#pragma once

#include <gst/gst.h>

#include <optional>

#include "record/merge.h"
#include "record/record.h"

namespace cammeta {

inline constexpr const char* meta_name = "GstCamMeta";

// Registers the meta on first use.
const GstMetaInfo* meta_info();

// The structure of the buffer's meta, or null.
const GstStructure* find_meta(GstBuffer* buffer);

// False, and `record` untouched, when the buffer has no meta.
bool read_meta(GstBuffer* buffer, Record& record);

// The buffer's timestamp/x-unix reference timestamp, in microseconds.
std::optional<std::int64_t> reference_time_us(GstBuffer* buffer);

// Gives a writable buffer its one meta, merging with the record that it may have already. Where
// the record has UTC, the reference timestamp is that time plus `reference_advance` nanoseconds.
void attach_meta(GstBuffer* buffer, const Record& record, Authority authority = Authority::maker,
                 GstClockTimeDiff reference_advance = 0);

// An RTP packet late in a frame can add to the record that an earlier packet has. The later packet
// then carries the whole record with this mark, and the frame that they become keeps that one.
void mark_as_amendment(GstBuffer* writable);
bool has_amendment(GstBuffer* buffer);

}  // namespace cammeta
