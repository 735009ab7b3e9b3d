// SPDX-License-Identifier: LGPL-2.1-or-later
// How each container divides a file into units that state their own size.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <memory>

#include "bits/bytes.h"

namespace cammeta::dump {

// No layout needs more bytes than this to read a unit's header.
inline constexpr std::size_t unit_header_size = 24;

struct ContainerUnit {
  enum class Kind { sound, invalid, starts_a_file, follows_a_gap };

  Kind kind = Kind::invalid;
  // The distance to the next header. For a unit that holds others, that is its first child's.
  std::uint64_t step = 0;
  // The size of a unit that holds others, if it states one.
  std::uint64_t stated_size = 0;
  // The unit takes up whatever is left of the file.
  bool runs_to_end = false;
};

class ContainerLayout {
 public:
  virtual ~ContainerLayout() = default;

  // `header` has unit_header_size bytes, filled up with zeros at the end of the file.
  virtual ContainerUnit read(Bytes header) = 0;
  // Whether the units are so small that the file is best read in large blocks.
  virtual bool has_small_units() const { return false; }
  // Whether the demuxer needs an index that was not among the units. `is_last_cut` says that the
  // file ends inside the last of them.
  virtual bool lacks_index(bool /*is_last_cut*/) const { return false; }
};

// Returns null for caps that name no container with such a layout.
std::unique_ptr<ContainerLayout> layout_of(const GstCaps* caps);

}  // namespace cammeta::dump
