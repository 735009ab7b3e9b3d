// SPDX-License-Identifier: LGPL-2.1-or-later
// The queue between the sink's pads and its writer, with no pipeline.

#include "elements/clipsink/frame_queue.h"

#include <gmock/gmock.h>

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

}  // namespace
}  // namespace cammeta::clipsink
