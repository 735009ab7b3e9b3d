// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/handover/splicer.h"

#include <algorithm>
#include <cstdlib>
#include <iterator>
#include <string_view>
#include <utility>

#include "record/calendar.h"

namespace cammeta::dump {
namespace {

// Longer than a camera's group of pictures.
constexpr std::int64_t longest_wait = 12 * GST_SECOND;
// Two files may give one frame times that are this far apart, if its clock counts whole seconds.
constexpr std::int64_t largest_time_error_us = 1500 * us_per_ms;
// Files that overlap by less follow each other, and their clock has been corrected a little.
constexpr std::int64_t shortest_overlap_us = 250 * us_per_ms;
// Matroska rounds its times to this.
constexpr std::int64_t largest_rounding = GST_MSECOND;

std::size_t hash_of(const CodedFrame& frame) {
  return std::hash<std::string_view>()(as_text(BufferMap(frame.buffer.get()).bytes()));
}

bool are_near(std::optional<std::int64_t> a_us, std::optional<std::int64_t> b_us) {
  return a_us && b_us && std::abs(*a_us - *b_us) <= largest_time_error_us;
}

bool is_same_frame(const CodedFrame& a, const CodedFrame& b) {
  return gst_buffer_get_size(a.buffer.get()) == gst_buffer_get_size(b.buffer.get()) &&
         are_near(a.common_us, b.common_us) && hash_of(a) == hash_of(b);
}

void shift_all(Gop& gop, std::int64_t by) {
  for (CodedFrame& picture : gop.pictures) picture.shift(by);
  for (CodedFrame& piece : gop.sound) piece.shift(by);
}

}  // namespace

void Splicer::add(Gop gop, bool follows_last) {
  if (!follows_last) offset_.reset();
  if (of_this_file_.empty() && continue_last(gop)) return;
  if (has_been_taken(gop) || !resolve_overlap(gop)) return offset_.reset();
  if (!offset_) start_run(gop);
  shift_all(gop, *offset_);
  take(std::move(gop));
}

// Clips with a pre-roll hold the same frames, and the earlier may end in the middle of a group.
// With open groups it ends with the next one's key frame, and the pictures that are shown before
// that.
bool Splicer::continue_last(Gop& gop) {
  if (waiting_.empty()) return false;
  Gop& last = waiting_.back();
  const auto twin = std::ranges::find_if(
      last.pictures, [&](const CodedFrame& each) { return is_same_frame(each, gop.key_frame()); });
  if (twin == last.pictures.end()) return false;
  twin->is_key = true;
  offset_ = twin->pts - gop.key_frame().pts;
  shift_all(gop, *offset_);
  of_this_file_.push_back(gop.period());

  std::erase_if(gop.pictures, [&](const CodedFrame& picture) {
    return std::ranges::any_of(last.pictures, [&](const CodedFrame& taken) {
      return std::abs(taken.pts - picture.pts) <= largest_rounding;
    });
  });
  std::ranges::move(gop.pictures, std::back_inserter(last.pictures));
  // The output leaves out the sound that it has had.
  std::ranges::move(gop.sound, std::back_inserter(last.sound));
  return true;
}

bool Splicer::has_been_taken(const Gop& gop) const {
  const Period period = gop.period().padded(largest_time_error_us);
  if (std::ranges::none_of(of_earlier_files_, std::bind_front(&Period::touches, period))) {
    return false;
  }
  const auto [first, last] = key_frames_.equal_range(hash_of(gop.key_frame()));
  return std::any_of(first, last, [&](const auto& key) {
    return are_near(key.second, gop.key_frame().common_us);
  });
}

// For other pictures of a time that an earlier file has given, as from a camera's second stream.
// Returns false if the group adds no time. Otherwise it replaces the pictures that it overlaps.
bool Splicer::resolve_overlap(const Gop& gop) {
  const Period period = gop.period();
  const std::int64_t tolerance_us = is_overlapping_                        ? -1
                                    : gop.key_frame().counts_whole_seconds ? largest_time_error_us
                                                                           : shortest_overlap_us;
  const auto earlier = std::ranges::find_if(of_earlier_files_, [&](const Period& each) {
    return each.start_us <= period.start_us && period.start_us < each.end_us - tolerance_us;
  });
  if (earlier == of_earlier_files_.end()) return true;
  is_overlapping_ = true;
  if (period.end_us <= earlier->end_us) {
    left_out_ += gop.pictures.size();
    return false;
  }

  const auto is_kept = [&](const CodedFrame& picture) {
    return !picture.common_us || !period.touches(Period::at(*picture.common_us));
  };
  while (!offset_ && !waiting_.empty()) {
    Gop& last = waiting_.back();
    left_out_ += last.pictures.size();
    if (last.cut_after_last(is_kept)) {
      left_out_ -= last.pictures.size();
      break;
    }
    waiting_.pop_back();
  }
  return true;
}

void Splicer::start_run(Gop& gop) {
  // The pictures that are shown before a key frame need the group before it.
  const bool has_group_before =
      !waiting_.empty() && of_this_file_.empty() && !is_overlapping_ &&
      std::abs(gop.period().start_us - waiting_.back().period().end_us) <= shortest_overlap_us;
  const std::int64_t start = has_group_before ? gop.start() : gop.key_frame().pts;
  std::erase_if(gop.pictures, [&](const CodedFrame& picture) { return picture.pts < start; });
  std::erase_if(gop.sound,
                [&](const CodedFrame& piece) { return piece.pts + piece.duration / 2 < start; });
  offset_ = end() - start;
}

void Splicer::take(Gop gop) {
  key_frames_.emplace(hash_of(gop.key_frame()), gop.key_frame().common_us.value_or(0));
  const Period period = gop.period();
  // A group in which the clock leaps does not show the time that it leaps over.
  const bool is_steady =
      period.length_us() <= (gop.end() - gop.start()) / 1000 + largest_time_error_us;
  of_this_file_.push_back(is_steady ? period : Period::at(period.start_us));
  waiting_.push_back(std::move(gop));
  while (waiting_.size() > 1 && end() - waiting_.front().end() > longest_wait) {
    written_end_ = waiting_.front().end();
    write_(waiting_.front());
    waiting_.pop_front();
  }
}

std::size_t Splicer::end_file() {
  std::ranges::move(std::exchange(of_this_file_, {}), std::back_inserter(of_earlier_files_));
  join_periods(of_earlier_files_, us_per_second);
  offset_.reset();
  is_overlapping_ = false;
  return std::exchange(left_out_, 0);
}

void Splicer::finish() {
  for (const Gop& gop : std::exchange(waiting_, {})) write_(gop);
}

}  // namespace cammeta::dump
