// SPDX-License-Identifier: LGPL-2.1-or-later
// The queue between the sink's pads and its writer, with no pipeline.

#include "elements/clipsink/frame_queue.h"

#include <gmock/gmock.h>

#include <vector>

namespace cammeta::clipsink {
namespace {

// A state change or a flush can hold a reference to a pad while another thread releases it.
TEST(SinkQueue, ACallInFlightDoesNotBringBackAReleasedPad) {
  FrameQueue queue;
  queue.add_sound(1, "audio_0");
  queue.remove_sound(1);
  // A closed queue does not wait, and the writer's call erases the pad's entry.
  queue.close();
  EXPECT_FALSE(queue.pop(false));

  queue.set_flushing(1, true);
  queue.end_clip(1);
  queue.set_ended(1, false);
  queue.start();
  EXPECT_THAT(queue.sound_tracks(0), testing::IsEmpty());
  EXPECT_TRUE(queue.has_given_sound_until(0, GST_SECOND));
}

TEST(SinkQueue, GapsAndFlushesBeforeAGatesFirstClipDoNotCountAsItsSound) {
  FrameQueue queue;
  queue.add_sound(1, "audio_0");
  queue.skip_sound_to(1, 0);
  queue.end_clip(1);
  queue.skip_sound_to(1, 0);
  queue.note_gate();
  EXPECT_FALSE(queue.has_given_sound_until(0, GST_SECOND));
}

// With no gate, in each order in which the two pads' threads can run.
class SinkPairing : public testing::Test {
 protected:
  SinkPairing() {
    queue.start();
    queue.add_sound(sound, "audio_0");
  }

  void push(TrackId track, Time second, guint64 serial = 0) {
    queue.push({.track = track, .bytes = {0}, .serial = serial, .pts = second * Time{GST_SECOND}});
  }
  // One clip of the video, with a picture at each end.
  guint64 push_clip(Time first, Time last) {
    const guint64 serial = queue.next_serial();
    push(video_track, first, serial);
    push(video_track, last, serial);
    return serial;
  }
  std::vector<guint64> serials_of_sound() {
    std::vector<guint64> serials;
    queue.close();
    while (!queue.is_closed_and_empty()) {
      const std::optional<Frame> frame = queue.pop(true);
      if (frame && frame->track == sound) serials.push_back(frame->serial);
    }
    return serials;
  }

  static constexpr TrackId sound = 1;
  FrameQueue queue;
};

TEST_F(SinkPairing, SoundThatStartsAfterAllTheVideo) {
  const guint64 first = push_clip(50, 60);
  queue.end_clip(video_track);
  const guint64 second = push_clip(0, 10);
  queue.end_clip(video_track);
  for (const Time time : {50, 60, 0, 10}) push(sound, time);
  EXPECT_THAT(serials_of_sound(), testing::ElementsAre(first, first, second, second));
}

TEST_F(SinkPairing, SoundThatEndsBeforeAllTheVideo) {
  for (const Time time : {50, 60, 0, 10}) push(sound, time);
  const guint64 first = push_clip(50, 60);
  queue.end_clip(video_track);
  const guint64 second = push_clip(0, 10);
  EXPECT_THAT(serials_of_sound(), testing::ElementsAre(first, first, second, second));
}

TEST_F(SinkPairing, ASeekAfterThePrerollVoidsTheSoundBeforeIt) {
  push(sound, 0);
  for (const TrackId track : {sound, video_track}) queue.end_clip(track);
  push(sound, 0);
  const guint64 clip = push_clip(0, 10);
  EXPECT_THAT(serials_of_sound(), testing::ElementsAre(testing::Lt(clip), clip));
}

TEST_F(SinkPairing, ABreakInTheVideoAlone) {
  const guint64 first = push_clip(0, 10);
  push(sound, 10);
  queue.end_clip(video_track);
  const guint64 second = push_clip(20, 21);
  queue.end_clip(video_track);
  push(sound, 21);
  EXPECT_THAT(serials_of_sound(), testing::ElementsAre(first, second));
}

TEST_F(SinkPairing, ABreakInTheSoundAlone) {
  const guint64 clip = push_clip(0, 10);
  push(sound, 9);
  queue.end_clip(sound);
  for (int n = 0; n < 2; ++n) push(sound, 10);
  EXPECT_THAT(serials_of_sound(), testing::ElementsAre(clip, clip, clip));
}

}  // namespace
}  // namespace cammeta::clipsink
