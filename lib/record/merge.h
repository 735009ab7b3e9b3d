// SPDX-License-Identifier: LGPL-2.1-or-later
// Two records for one frame become one.
#pragma once

#include "record/record.h"

namespace cammeta {

// Where a record comes from. The later in this list wins a merge. `transport` is a time that was
// worked out from RTCP, and `standard` is ONVIF or MISB.
enum class Authority : std::uint8_t { transport, standard, maker, stored };

bool has_clock(const Record& record);

// A receipt tells when a frame was received and from which camera, and nothing that the camera
// said.
bool is_receipt_only(const Record& record);

// Gives `record` the time of reception and the camera's name, where `receipt` has them.
void add_receipt(Record& record, const Record& receipt);

// Gives `winner` the fields that only `other` has, and returns whether that changed a value. The
// clock fields come all together, and only when `winner` has none of them: half of one clock and
// half of another would contradict each other.
bool fill_absent(Record& winner, const Record& other);

// Merges `other` into `record`, leaving `other` with unspecified content.
void merge(Record& record, Record& other, bool other_wins);

}  // namespace cammeta
