// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds out whether a container is whole. Demuxers read what they can of a file that is cut short,
// damaged or joined to another, and most of them end as if nothing were missing.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "input/content/content.h"
#include "tools/dump/input/container_layouts.h"
#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

// Walks from one unit's header to the next, and stops at the first fault.
class ContainerCheck {
 public:
  // Returns nothing for content that has no layout to check.
  static std::optional<ContainerCheck> of(const Content& content);

  // Takes the bytes at position().
  void add(Bytes bytes);
  void finish();
  void give_up() { is_done_ = true; }
  bool is_done() const { return is_done_; }

  // Tells the results of the fault, if one has been found since the last call.
  void report(InputResults& results);

  // For a reader that can seek: the offset in the file of the next bytes to add, how many are worth
  // reading, and a step over the bytes that the check does not look at.
  std::uint64_t position() const { return position_; }
  std::size_t useful_size() const;
  void skip_payload(std::uint64_t file_size);

 private:
  ContainerCheck(std::unique_ptr<ContainerLayout> layout, std::uint64_t start)
      : layout_(std::move(layout)), start_(start), position_(start), next_(start) {}

  void read_unit(Bytes header);
  void add_padding(Bytes bytes);
  void found(std::string fault);

  std::unique_ptr<ContainerLayout> layout_;
  std::uint64_t start_;
  std::uint64_t position_;
  // The offset of the next unit's header, and the bytes from there to `position_`.
  std::uint64_t next_;
  ByteVector unread_;
  // The furthest end that a unit has stated, or 0.
  std::uint64_t stated_end_ = 0;
  // Only zeros have come since `next_`, as at the end of a preallocated file.
  bool is_in_padding_ = false;
  bool runs_to_end_ = false;
  bool is_done_ = false;
  std::string fault_;
  bool is_fatal_ = false;
};

}  // namespace cammeta::dump
