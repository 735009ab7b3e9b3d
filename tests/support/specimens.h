// SPDX-License-Identifier: LGPL-2.1-or-later
// One sound frame for every vendor on every carrier.
#pragma once

#include <string>
#include <vector>

#include "frame/vendor.h"

namespace cammeta {

struct Specimen {
  std::string name;
  const Vendor* vendor;
  FrameFormat format;
  ByteVector frame;
};

// Three windows, and most of the common fields.
Record typical_record();

// A frame of that format with no metadata, and what a writer needs to know about it.
ByteVector plain_frame(FrameFormat format);
Destination destination_for(FrameFormat format, Bytes frame);

std::vector<FrameFormat> all_formats();

// From our writers, and for the makers that we only read, written out.
std::vector<Specimen> specimens();

// Caps for the formats that the pass-through elements take; empty for Data Packets.
std::string caps_for(FrameFormat format);

}  // namespace cammeta
