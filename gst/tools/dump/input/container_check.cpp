// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/input/container_check.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "tools/dump/pipeline/track_checks.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t small_read = 256;
constexpr std::size_t large_read = 64 << 10;
// No file is this large, and offsets below it can be added without overflow.
constexpr std::uint64_t largest_step = std::uint64_t{1} << 60;

bool is_all_zeros(Bytes bytes) {
  return bytes.empty() ||
         (bytes[0] == 0 && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0);
}

std::string at_byte(std::uint64_t offset) { return "at byte " + std::to_string(offset); }

}  // namespace

std::optional<ContainerCheck> ContainerCheck::of(const Content& content) {
  auto layout = content.caps && !content.starts_late ? layout_of(content.caps.get()) : nullptr;
  if (!layout) return std::nullopt;
  return ContainerCheck(std::move(layout), content.offset);
}

void ContainerCheck::add(Bytes bytes) {
  const std::uint64_t payload = next_ - std::min(next_, position_);
  position_ += bytes.size();
  if (is_done_ || runs_to_end_ || payload >= bytes.size()) return;
  if (is_in_padding_) return add_padding(bytes);

  append(unread_, bytes.subspan(payload));
  const auto left = [&] { return Bytes(unread_).last(position_ - std::min(position_, next_)); };
  while (!is_done_ && !runs_to_end_ && left().size() >= unit_header_size) {
    const Bytes header = left().first(unit_header_size);
    if (is_all_zeros(header)) {
      is_in_padding_ = true;
      return add_padding(left());
    }
    read_unit(header);
  }
  unread_.erase(unread_.begin(), unread_.end() - std::ssize(left()));
}

void ContainerCheck::add_padding(Bytes bytes) {
  if (!is_all_zeros(bytes)) found("It is damaged " + at_byte(next_) + ", where it is blank.");
}

void ContainerCheck::read_unit(Bytes header) {
  using Kind = ContainerUnit::Kind;
  const ContainerUnit unit = layout_->read(header);
  if (unit.kind == Kind::invalid) {
    const bool is_header_cut = next_ + unit_header_size > position_ && next_ != stated_end_;
    if (is_header_cut) return found("It is cut short " + at_byte(position_) + ".");
    if (next_ == start_) return found(lost_start_cause);
    if (next_ == stated_end_)
      return found("Other data follows the recording " + at_byte(next_) + ".");
    return found("It is damaged " + at_byte(next_) + ".");
  }
  if (unit.kind == Kind::starts_a_file && next_ > start_) {
    return found("A second file is joined to the first " + at_byte(next_) +
                 ". Split them there to be sure of reading both.");
  }
  if (unit.kind == Kind::follows_a_gap) {
    return found("Packets are missing " + at_byte(next_) + ", or two recordings are joined there.");
  }
  if (unit.stated_size > 0) stated_end_ = std::max(stated_end_, next_ + unit.stated_size);
  runs_to_end_ = unit.runs_to_end;
  next_ += std::min(unit.step, largest_step);
}

void ContainerCheck::finish() {
  // The last units may be shorter than the longest header.
  while (!is_done_ && !runs_to_end_ && !is_in_padding_ && next_ < position_) {
    const Bytes left = Bytes(unread_).last(position_ - next_);
    is_in_padding_ = is_all_zeros(left);
    ByteVector header(left.begin(), left.end());
    header.resize(unit_header_size);
    if (!is_in_padding_) read_unit(header);
  }
  if (is_done_) return;

  const bool is_last_cut = next_ > position_;
  if (layout_->lacks_index(is_last_cut)) {
    is_fatal_ = true;
    found(
        "This MP4 was cut short or never finished: it lacks the index without which it cannot be "
        "read.");
  } else if (is_last_cut || stated_end_ > position_) {
    found("It is cut short " + at_byte(position_) + ".");
  } else if (is_in_padding_ && stated_end_ > next_ + 1) {
    found("It is cut short " + at_byte(next_) + ", and blank from there on.");
  }
  is_done_ = true;
}

void ContainerCheck::found(std::string fault) {
  fault_ = std::move(fault);
  is_done_ = true;
}

void ContainerCheck::report(InputResults& results) {
  if (fault_.empty()) return;
  const std::string fault = std::exchange(fault_, {});
  is_fatal_ ? results.fail(fault) : results.note_partial(fault);
}

std::size_t ContainerCheck::useful_size() const {
  return is_in_padding_ || layout_->has_small_units() ? large_read : small_read;
}

void ContainerCheck::skip_payload(std::uint64_t file_size) {
  position_ = std::max(position_, runs_to_end_ ? file_size : std::min(next_, file_size));
}

}  // namespace cammeta::dump
