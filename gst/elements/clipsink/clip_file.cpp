// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/clip_file.h"

#include <algorithm>
#include <utility>

#include "elements/clipsink/container/provenance.h"

namespace cammeta::clipsink {
namespace {

using namespace std::chrono_literals;

// A frame is saved once it has been in the sink this long. The writer looks every 250 ms, so that
// comes to half a second, plus the time that the disk takes.
constexpr auto save_delay = 300ms;
// While the writer catches up, every frame is overdue. It must not sync for each of them.
constexpr auto min_save_interval = 250ms;
// A fragment is written whole or not at all, so these bound what a full disk takes from a file.
constexpr Time max_fragment_duration = 500 * GST_MSECOND;
constexpr std::size_t max_fragment_bytes = 4 << 20;

}  // namespace

ClipFile::ClipFile(std::unique_ptr<OutputFile> output, const Frame& key_frame,
                   std::vector<Sound> sounds, std::int64_t start_unix_us,
                   const std::string& camera_id)
    : output_(std::move(output)),
      video_format_(*key_frame.format),
      sounds_(std::move(sounds)),
      start_(key_frame.pts),
      end_(start_),
      latest_pts_(start_),
      written_end_(start_) {
  FileHeader header{{video_format_}, start_unix_us, camera_mark(camera_id)};
  for (const Sound& sound : sounds_) header.tracks.push_back(sound.format);
  muxer_ = key_frame.location->container() == Container::mp4
               ? new_mp4_muxer(std::move(header))
               : new_matroska_muxer(std::move(header));
}

bool ClipFile::has_track_for(const Frame& sound) const {
  const auto found = std::ranges::find(sounds_, sound.track, &Sound::id);
  return found != sounds_.end() && found->format == *sound.format;
}

void ClipFile::add(const Frame& frame, bool hidden) {
  MuxerSample sample{.bytes = frame.bytes,
                     .pts = frame.pts - start_,
                     .dts = frame.dts - start_,
                     .duration = frame.duration,
                     // qtdemux would stop at a key frame that lies beyond the end.
                     .key = frame.key && !hidden,
                     .hidden = hidden};
  if (frame.track != video_track) {
    sample.track = 1 + (std::ranges::find(sounds_, frame.track, &Sound::id) - sounds_.begin());
    sample.pts = sample.dts = std::max<Time>(sample.pts, 0);
  } else if (!hidden) {
    // A picture whose timestamp has stepped back out of the file is shown after the latest one.
    if (sample.pts < 0) sample.pts = sample.dts = latest_pts_ + GST_MSECOND - start_;
    // A fragment ends ahead of a picture that is shown after all of it, which keeps B-frames with
    // the frame that they precede.
    if (start_ + sample.pts > latest_pts_ && end_ - written_end_ >= max_fragment_duration) {
      write_fragment();
    }
    latest_pts_ = std::max(latest_pts_, start_ + sample.pts);
    end_ = std::max(end_, start_ + sample.pts + sample.duration);
    ++unwritten_pictures_;
  }
  muxer_->add(sample);
  unsaved_since_ = std::min(unsaved_since_.value_or(frame.arrival), frame.arrival);
  unwritten_bytes_ += sample.bytes.size();
  if (unwritten_bytes_ >= max_fragment_bytes) write_fragment();
}

void ClipFile::write_fragment() {
  if (!output_->append(muxer_->take_fragment())) return;
  written_end_ = end_;
  unwritten_pictures_ = unwritten_bytes_ = 0;
}

void ClipFile::save_if_due() {
  const auto now = SteadyClock::now();
  if (!unsaved_since_ || now < *unsaved_since_ + save_delay) return;
  if (last_save_ && now < *last_save_ + min_save_interval) return;
  write_fragment();
  if (!output_->sync()) return;
  unsaved_since_.reset();
  last_save_ = SteadyClock::now();
}

bool ClipFile::finish() {
  write_fragment();
  if (!problem().empty()) return false;
  // The new head points to the index, so a power cut must not find the head alone on the disk.
  const FileEnding ending = muxer_->finish();
  return output_->append(ending.index) && output_->sync() &&
         output_->overwrite_start(ending.head) && output_->sync();
}

}  // namespace cammeta::clipsink
