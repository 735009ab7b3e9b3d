// A record that came ahead of its picture.
#pragma once

#include <memory>
#include <utility>

#include "frame/frame_reader.h"
#include "parse/stamp.h"

namespace cammeta {

class WaitingRecord {
 public:
  explicit operator bool() const { return finding_.record != nullptr; }
  GstClockTime sent_at() const { return finding_.sent_at; }

  // Takes over the reader's record. Between equals, the later record wins.
  void add(FrameReader& reader, GstClockTime sent_at) {
    Record& incoming = *reader.record();
    if (!*this) {
      if (!storage_) storage_ = std::make_unique<Record>();
      *storage_ = incoming;
      finding_ = {storage_.get(), reader.authority(), sent_at};
      return;
    }
    const bool wins = reader.authority() >= finding_.authority;
    if (wins ? has_clock(incoming) : !has_clock(*storage_)) finding_.sent_at = sent_at;
    if (wins) finding_.authority = reader.authority();
    // Through a copy, which drops the room of replaced values: pictures may never come.
    Record merged;
    fill_absent(merged, wins ? incoming : *storage_);
    fill_absent(merged, wins ? *storage_ : incoming);
    *storage_ = merged;
  }

  // The record stays valid until the next add().
  Finding take() { return std::exchange(finding_, {}); }

 private:
  std::unique_ptr<Record> storage_;
  Finding finding_;
};

}  // namespace cammeta
