// SPDX-License-Identifier: LGPL-2.1-or-later
// A gate and a clip sink, fed from recorded frames, and players to check the files with.
#pragma once

#include <string>
#include <vector>

#include "tests/gst/elements/gate/rig.h"
#include "tests/support/pipeline.h"

namespace cammeta {

// Ten pictures a second in GOPs of ten, as in rig.h.
inline constexpr const char* h264_encoder =
    "x264enc tune=zerolatency speed-preset=ultrafast key-int-max=10 ! "
    "video/x-h264,stream-format=avc";
inline constexpr const char* aac_encoder = "avenc_aac";
// The camera's clock at frame 0: 2023-11-14T22:13:20Z.
inline constexpr gint64 first_unix_us = 1'700'000'000'000'000;

struct RecorderSetup {
  // Below the rig's folder.
  std::string location = "%d.mp4";
  std::string sink_properties;
  std::string video_encoder = h264_encoder;
  // Empty for no sound pad.
  std::string sound_encoder;
  bool is_live = false;
  bool has_gate = true;
};

// The gate has no pre-roll and no post-roll, and a `tee` feeds a view beside it.
class RecorderRig {
 public:
  explicit RecorderRig(RecorderSetup setup);

  std::string path(const std::string& name) const { return folder_ / name; }
  Pipeline& pipeline() { return pipeline_; }

  // Makes a frame whose record has `fields`, and also the camera's clock unless they name a vendor.
  BufferPtr picture(int number, const std::string& fields = "motion=true") const;
  void push(BufferPtr picture);
  // Sends the frames from `first` to `last`, with their sound unless that is muted.
  void feed(int first, int last, const std::string& fields = "motion=true");
  // Sends the caps of the sound, which otherwise come with its first buffer.
  void announce_sound();
  void mute(bool is_muted) { is_muted_ = is_muted; }
  // Sends a serialized event on the video and the sound, once they have taken all before it.
  void send_to_all(GstEvent* event);
  // Waits until the sink has had so many pictures in all.
  bool sink_gets(std::size_t count);
  // Waits until both branches of the tee have returned from the picture that is being pushed. When
  // sink_gets() returns, the gate may still be handling that picture, and the view may not have it.
  void wait_for_video_push();
  std::size_t viewed() const { return view_.buffers().size(); }
  // Sends EOS, and returns the error that the pipeline ends with, or else "".
  std::string finish();

  // The files that have been announced, without the rig's folder.
  std::vector<std::string> clips();
  std::vector<const GstStructure*> clip_messages();
  // The files whose deletion has been announced, as in "0.mp4 max-age".
  std::vector<std::string> deleted();
  // All files in the rig's folder, sorted.
  std::vector<std::string> files() const;
  std::vector<std::string> warnings() { return pipeline_.messages().texts(GST_MESSAGE_WARNING); }
  std::vector<std::string> infos() { return pipeline_.messages().texts(GST_MESSAGE_INFO); }

 private:
  RecorderSetup setup_;
  TempDir folder_;
  Pipeline pipeline_;
  const Tap& arrived_;
  const Tap& view_;
  bool is_muted_ = false;
};

// What a program prints. It must succeed.
std::string output_of(const std::string& command);

struct Playback {
  int pictures = 0;
  // In seconds.
  double sound = 0;
  double sound_end = 0;
};

// The records that cammetaparse finds in the file.
std::vector<Record> stored_records(const std::string& path);

// Decodes the file with GStreamer. FFmpeg must find as many pictures, and no error.
Playback play(const std::string& path);

}  // namespace cammeta
