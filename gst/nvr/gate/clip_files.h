// The files that cammetaclipsink has open: more than one while the audio finishes a clip that the
// video has left.
#pragma once

#include <memory>
#include <optional>

#include "nvr/gate/clip_file.h"

namespace cammeta::gate {

// All methods are safe from any thread.
class ClipFiles {
 public:
  static constexpr const char* default_pattern = "clip%05d.mp4";

  // `element` is the source of the messages.
  explicit ClipFiles(GstElement* element) : element_(element) {}

  std::string pattern();
  void set_pattern(const std::string& pattern);
  // Posts an error if the pattern has no place for a number.
  bool check_pattern();

  // Clips that start from now on wait for this track.
  void expect(const std::string& track);
  // Ends the track in every clip, and expects it no more.
  void withdraw(const std::string& track);
  // Withdraws all tracks, and forgets the clips' numbers.
  void stop();

  void start_clip(const std::string& track, guint64 clip);
  void end_clip(const std::string& track);
  // Ends a track that has fallen silent, for which the muxer would hold the others.
  void skip(const std::string& track, GstClockTime length);
  // False after a failure, which has been posted.
  bool write(const std::string& track, GstSample* sample);

 private:
  using File = std::shared_ptr<ClipFile>;
  struct Track {
    std::optional<guint64> clip;
    // The gaps since the last buffer.
    GstClockTime silence = 0;
  };

  std::string create_file(std::string& problem);
  void end_track(const std::string& track, guint64 last_clip);
  void fail(const std::string& location, const std::string& problem);

  GstElement* element_;
  std::mutex mutex_;
  std::string pattern_ = default_pattern;
  unsigned next_index_ = 0;
  // Those that are expected.
  std::map<std::string, Track> tracks_;
  std::map<guint64, File> files_;
  guint64 next_clip_ = 0;
  bool failed_ = false;
};

}  // namespace cammeta::gate
