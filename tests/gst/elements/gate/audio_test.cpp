// SPDX-License-Identifier: LGPL-2.1-or-later
// Streams that follow the video.

#include <atomic>
#include <thread>

#include "tests/gst/elements/gate/rig.h"

namespace cammeta {
namespace {

using testing::Contains;

// Four buffers to a frame.
constexpr GstClockTime audio_time = frame_time / 4;

class GateAudio : public testing::Test {
 protected:
  GateAudio()
      : sink_(gst_element_request_pad_simple(video.element(), "sink_%u")),
        audio_(gst_harness_new_with_element(video.element(), "sink_0", "src_0")) {
    gst_harness_set_src_caps_str(audio_, "audio/x-alaw");
  }
  ~GateAudio() override {
    gst_element_set_state(video.element(), GST_STATE_NULL);
    gst_harness_teardown(audio_);
  }

  GstFlowReturn feed_audio(int first, int last) {
    GstFlowReturn flow = GST_FLOW_OK;
    for (int n = first; n <= last && flow == GST_FLOW_OK; ++n, ++fed) {
      flow = gst_harness_push(audio_, make_buffer(hex("d5"), n * audio_time, audio_time).release());
    }
    return flow;
  }
  void send_audio(GstEvent* event) { gst_harness_push_event(audio_, event); }

  // Waits for an audio event with that name.
  bool audio_gets(const std::string& name) {
    while (const EventPtr event{gst_harness_pull_event(audio_)}) {
      if (name == GST_EVENT_TYPE_NAME(event.get()) ||
          gst_event_has_name(event.get(), name.c_str())) {
        return true;
      }
    }
    return false;
  }

  Spans audio_at_eos() {
    EXPECT_TRUE(audio_gets("eos"));
    std::vector<int> numbers;
    while (const BufferPtr buffer{gst_harness_try_pull(audio_)}) {
      numbers.push_back(static_cast<int>(buffer->pts / audio_time));
    }
    return spans_of(numbers);
  }

  void play_video() {
    video.feed(0, 149, motion_in({{35, 39}, {100, 104}}));
    video.end();
  }
  void play_audio() {
    EXPECT_EQ(feed_audio(0, 599), GST_FLOW_OK);
    send_audio(gst_event_new_eos());
  }
  void set_live(bool live) { gst_harness_set_live(video.get(), live); }

  Rig video;
  std::atomic<int> fed = 0;
  const Spans expected{{80, 199}, {360, 459}};

 private:
  ObjectPtr<GstPad> sink_;
  GstHarness* audio_;
};

TEST_F(GateAudio, FarAheadOfTheVideo) {
  play_audio();
  play_video();
  EXPECT_EQ(audio_at_eos(), expected);
}

TEST_F(GateAudio, FarBehindTheVideo) {
  set_live(false);
  play_video();
  play_audio();
  EXPECT_EQ(audio_at_eos(), expected);
  EXPECT_TRUE(eventually([&] { return video.clips() == Spans{{20, 49}, {90, 114}}; }));
}

TEST_F(GateAudio, FromAFileWaitsAtTheLimitAndLosesNothing) {
  set_live(false);
  g_object_set(video.element(), "max-size-bytes", guint64{550'000}, nullptr);
  std::thread audio([&] { play_audio(); });
  EXPECT_TRUE(eventually([&] { return fed > 530; }));
  play_video();
  audio.join();
  EXPECT_EQ(audio_at_eos(), expected);
}

TEST_F(GateAudio, AFlushWakesAStreamThatWaitsAtTheLimit) {
  set_live(false);
  g_object_set(video.element(), "max-size-bytes", guint64{550'000}, nullptr);
  std::thread audio([&] { EXPECT_EQ(feed_audio(0, 9999), GST_FLOW_FLUSHING); });
  EXPECT_TRUE(eventually([&] { return fed > 530; }));
  send_audio(gst_event_new_flush_start());
  audio.join();
  EXPECT_LT(fed, 600);
}

TEST_F(GateAudio, FromACameraWithNoVideoDropsTheOldest) {
  set_live(true);
  g_object_set(video.element(), "max-size-bytes", guint64{1025 * 201}, nullptr);
  play_audio();
  play_video();
  EXPECT_EQ(audio_at_eos(), (Spans{{400, 459}}));
}

TEST_F(GateAudio, ADeadLiveStreamDoesNotKeepItsClipFromEnding) {
  set_live(true);
  feed_audio(0, 9);
  video.feed(0, 99, motion_in({{0, 4}}));
  std::atomic<bool> ended = false;
  std::thread waiter([&] { ended = audio_gets("cammeta-clip-end"); });
  int next = 100;
  EXPECT_TRUE(eventually([&] {
    video.feed(next, next, motion_in({}));
    ++next;
    return ended.load();
  }));
  waiter.join();
}

TEST_F(GateAudio, LiveSoundThatComesAfterItsGapIsStillRecorded) {
  set_live(true);
  feed_audio(0, 3);
  std::atomic<bool> has_gap = false;
  std::thread waiter([&] { has_gap = audio_gets("cammeta-clip-start") && audio_gets("gap"); });
  int next = 0;
  EXPECT_TRUE(eventually([&] {
    video.feed(next, next, [](int) { return "motion=true"; });
    ++next;
    return has_gap.load();
  }));
  waiter.join();
  feed_audio(4, 19);
  send_audio(gst_event_new_eos());
  EXPECT_EQ(audio_at_eos(), (Spans{{0, 19}}));
}

TEST_F(GateAudio, AfterASeekOldDecisionsAreVoid) {
  set_live(false);
  feed_audio(0, 9);
  video.feed(0, 99, motion_in({{50, 99}}));
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  send_audio(gst_event_new_flush_start());
  video.flush();
  send_audio(gst_event_new_flush_stop(TRUE));
  send_audio(gst_event_new_segment(&segment));
  play_audio();
  play_video();
  EXPECT_EQ(audio_at_eos(), expected);
}

TEST(GatePads, ComeAndGoInPairsWhilePlaying) {
  Rig rig;
  rig.feed(0, 4, motion_in({{0, 99}}));
  const ObjectPtr<GstPad> sink(gst_element_request_pad_simple(rig.element(), "sink_7"));
  EXPECT_TRUE(ObjectPtr<GstPad>(gst_element_get_static_pad(rig.element(), "src_7")));
  rig.feed(5, 9, motion_in({{0, 99}}));
  gst_element_release_request_pad(rig.element(), sink.get());
  EXPECT_EQ(rig.element()->numpads, 2);
  rig.feed(10, 14, motion_in({{0, 99}}));
  EXPECT_TRUE(eventually([&] { return rig.clips() == Spans{{0, 14}}; }));
  EXPECT_THAT(rig.log(), Contains("frame 14"));
}

}  // namespace
}  // namespace cammeta
