// SPDX-License-Identifier: LGPL-2.1-or-later
// A record that came ahead of its picture.
#pragma once

#include <memory>
#include <utility>

#include "frame/frame_reader.h"
#include "meta/stamp.h"

namespace cammeta {

class WaitingRecord {
 public:
  explicit operator bool() const { return found_.record != nullptr; }
  GstClockTime sent_at() const { return found_.sent_at; }

  // Merges the reader's record into the waiting one. With equal authority, the later record wins.
  void add(FrameReader& reader, GstClockTime sent_at) {
    Record& incoming = *reader.record();
    if (!*this) {
      if (!storage_) storage_ = std::make_unique<Record>();
      *storage_ = incoming;
      found_ = {storage_.get(), reader.authority(), sent_at};
      return;
    }
    const bool wins = reader.authority() >= found_.authority;
    if (wins ? has_clock(incoming) : !has_clock(*storage_)) found_.sent_at = sent_at;
    if (wins) found_.authority = reader.authority();
    // Merging into a new record frees the room of replaced values. Otherwise a stream with no
    // pictures would make the waiting record grow for ever.
    Record merged;
    fill_absent(merged, wins ? incoming : *storage_);
    fill_absent(merged, wins ? *storage_ : incoming);
    *storage_ = merged;
  }

  // The record stays valid until the next add().
  FoundRecord take() { return std::exchange(found_, {}); }

 private:
  std::unique_ptr<Record> storage_;
  FoundRecord found_;
};

}  // namespace cammeta
