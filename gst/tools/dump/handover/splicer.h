// SPDX-License-Identifier: LGPL-2.1-or-later
// Joins groups of pictures from one camera's files into one stream, in which no moment comes twice
// and no time passes where something was left out.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "tools/dump/handover/gop.h"

namespace cammeta::dump {

class Splicer {
 public:
  using Writer = std::function<void(const Gop& gop)>;

  explicit Splicer(Writer write) : write_(std::move(write)) {}

  // Files come in order of their start. `follows_last` says that nothing lies between this group
  // and the one before it in the same file.
  void add(Gop gop, bool follows_last);
  // Returns how many pictures were left out in favour of other pictures of the same time.
  std::size_t end_file();
  void finish();

 private:
  bool continue_last(Gop& gop);
  bool has_been_taken(const Gop& gop) const;
  bool resolve_overlap(const Gop& gop);
  void start_run(Gop& gop);
  void take(Gop gop);
  std::int64_t end() const { return waiting_.empty() ? written_end_ : waiting_.back().end(); }

  Writer write_;
  // The latest groups wait, because the next file may complete or replace them.
  std::deque<Gop> waiting_;
  std::int64_t written_end_ = timestamp_headroom;
  // What is added to the times of this file's frames, while they follow each other.
  std::optional<std::int64_t> offset_;

  // The time of each key frame that has been taken, by the hash of its bytes.
  std::multimap<std::size_t, std::int64_t> key_frames_;
  std::vector<Period> of_earlier_files_;
  std::vector<Period> of_this_file_;
  bool is_overlapping_ = false;
  std::size_t left_out_ = 0;
};

}  // namespace cammeta::dump
