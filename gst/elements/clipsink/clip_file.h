// SPDX-License-Identifier: LGPL-2.1-or-later
// One file of a clip: its tracks, its times, and when its bytes go to the disk.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "elements/clipsink/container/muxer.h"
#include "elements/clipsink/frame.h"
#include "elements/clipsink/output_file.h"

namespace cammeta::clipsink {

// After a failure problem() says what went wrong, nothing more is written, and what is on the disk
// still plays.
class ClipFile {
 public:
  struct Sound {
    TrackId id;
    TrackFormat format;
  };

  // `key_frame` is the first picture, which the caller then adds like any other.
  ClipFile(std::unique_ptr<OutputFile> output, const Frame& key_frame, std::vector<Sound> sounds,
           std::int64_t start_unix_us, const std::string& camera_id);

  const OutputFile& output() const { return *output_; }
  const std::string& problem() const { return output_->problem(); }
  const TrackFormat& video_format() const { return video_format_; }
  // The running times of the first picture and of the end of the last.
  Time start() const { return start_; }
  Time end() const { return end_; }
  // How much of the video has been written.
  Time written_duration() const { return written_end_ - start_; }
  std::size_t unwritten_pictures() const { return unwritten_pictures_; }
  // Whether anything has been synced to the disk.
  bool is_saved() const { return last_save_.has_value(); }

  bool has_track_for(const Frame& sound) const;
  // A hidden picture is there only for decoding those that follow.
  void add(const Frame& frame, bool hidden = false);
  // Writes and syncs what has been added, if the oldest of it has waited long enough.
  void save_if_due();
  // Returns true when the finished file is on the disk.
  bool finish();

 private:
  void write_fragment();

  std::unique_ptr<OutputFile> output_;
  TrackFormat video_format_;
  std::vector<Sound> sounds_;
  std::unique_ptr<Muxer> muxer_;

  Time start_;
  Time end_;
  Time latest_pts_;
  Time written_end_;
  std::size_t unwritten_pictures_ = 0;
  std::size_t unwritten_bytes_ = 0;
  // When the oldest frame that has not been synced reached the sink.
  std::optional<SteadyClock::time_point> unsaved_since_;
  std::optional<SteadyClock::time_point> last_save_;
};

}  // namespace cammeta::clipsink
