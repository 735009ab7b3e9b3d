// SPDX-License-Identifier: LGPL-2.1-or-later
// The sink's writer thread: decides which file each frame goes into, and says what became of it.
#pragma once

#include <list>
#include <memory>
#include <optional>
#include <string>

#include "elements/clipsink/clip_file.h"
#include "elements/clipsink/failure_reporter.h"
#include "elements/clipsink/frame_queue.h"
#include "elements/clipsink/retention.h"
#include "elements/clipsink/sound_monitor.h"
#include "state/frame_time.h"

namespace cammeta::clipsink {

// Everything that touches the disk happens here, so a slow disk holds up no streaming thread.
class ClipWriter {
 public:
  ClipWriter(FrameQueue& queue, FailureReporter& reporter, Retention& retention,
             const Guarded<SinkSettings>& settings)
      : queue_(queue),
        reporter_(reporter),
        retention_(retention),
        settings_(settings),
        sound_monitor_(reporter, queue) {}

  // Returns when the queue has been closed and every file is finished.
  void run();

 private:
  // A file stays open after its video has ended, until the sound has come as far.
  struct OpenFile {
    ClipFile file;
    std::shared_ptr<const Clip> clip;
    std::string camera_id;
    // As they stood at the first picture and at the latest.
    UtcMapping first_utc;
    UtcMapping utc;
    // Set when the video has ended. Sound before this time still belongs in the file.
    std::optional<Time> sound_until;
    // Sound has come for which the file has no track.
    bool lacks_sound_track = false;
    // It was opened during an outage, and has yet to show that the disk works again.
    bool is_retry = false;
  };

  // From a failure until frames reach the disk again.
  struct Outage {
    std::shared_ptr<const Clip> reported_clip;
    std::size_t lost_pictures = 0;
  };

  // A file's first picture, until it is clear that no picture follows that is shown before it.
  struct FileStart {
    Frame key_frame;
    bool is_in_previous_file = false;
  };

  void take_picture(Frame picture);
  void take_leading_picture(const Frame& picture, FileStart& start);
  void take_sound(const Frame& sound);
  bool has_no_video(const Frame& sound) const;
  void note_camera(const Frame& picture);
  OpenFile* current_file();
  // The reason for the log, or null if the file can go on.
  const char* reason_for_new_file(const OpenFile& current, const Frame& key_frame) const;
  void end_clip();
  void end_video(Time sound_until);
  void open_file(const Frame& key_frame);
  std::unique_ptr<OutputFile> create_output(const Frame& key_frame);

  void save_or_finish_files();
  // Returns true when the file is done with.
  bool save_or_finish(OpenFile& open);
  void announce(const OpenFile& open) const;
  void report_failure(const OpenFile& open);
  void lose_pictures(const std::shared_ptr<const Clip>& clip, std::size_t count,
                     const std::string& text, bool must_report = false);
  std::int64_t unix_us_of(const Frame& picture) const;

  FrameQueue& queue_;
  FailureReporter& reporter_;
  Retention& retention_;
  const Guarded<SinkSettings>& settings_;
  SoundMonitor sound_monitor_;

  // Oldest first. Only the last can still take video.
  std::list<OpenFile> files_;
  std::optional<FileStart> file_start_;
  std::optional<Outage> outage_;

  // What is known about the camera of the current clip.
  std::shared_ptr<const Clip> clip_;
  // Where a continuous clip has ended.
  Time clip_end_ = gate::forever;
  std::string camera_id_;
  UtcMapping utc_;

  // Numbers do not start again when old files are deleted while the sink runs.
  std::string numbered_pattern_;
  std::uint64_t next_number_ = 0;
  // The names that were last looked for on the disk. A large folder is not read for each file.
  NumberedNames numbered_names_;
};

}  // namespace cammeta::clipsink
