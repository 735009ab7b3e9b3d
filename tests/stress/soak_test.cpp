// SPDX-License-Identifier: LGPL-2.1-or-later

#include <gtest/gtest.h>
#include <malloc.h>

#include "tests/support/frames.h"
#include "tests/support/harness.h"
#include "tests/support/specimens.h"

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
extern "C" std::size_t __sanitizer_get_current_allocated_bytes();
#endif

namespace cammeta {
namespace {

constexpr std::size_t frame_count = SOAK_FRAMES;

// A sanitizer has a heap of its own.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
std::size_t heap_in_use() { return __sanitizer_get_current_allocated_bytes(); }
#else
std::size_t heap_in_use() { return mallinfo2().uordblks + mallinfo2().hblkhd; }
#endif

// One stream: sound, damaged and plain frames in turn.
struct Stream {
  CapsPtr caps;
  std::vector<BufferPtr> frames;
};

std::vector<Stream> streams() {
  std::vector<Stream> all;
  for (const Specimen& specimen : specimens()) {
    if (caps_for(specimen.format).empty()) continue;
    Stream& stream =
        all.emplace_back(Stream{CapsPtr(gst_caps_from_string(caps_for(specimen.format).c_str()))});
    for (std::uint8_t i = 0; i < 100; ++i) {
      ByteVector frame = i % 4 == 3 ? plain_frame(specimen.format) : specimen.frame;
      if (i % 10 == 5) frame.resize(frame.size() * i / 100);
      if (specimen.format.carrier == Carrier::rtp_extension && frame.size() > 7)
        frame[3] = frame[7] = i;
      stream.frames.push_back(make_buffer(frame, i * 40 * GST_MSECOND));
    }
  }
  return all;
}

TEST(Soak, MemoryStaysFlatThroughFlushesAndRestarts) {
  const std::vector<Stream> all = streams();
  Harness harness("cammetaparse camera-id=soak hold-time=50000000 timezone=Europe/Paris model=RZ25",
                  "image/jpeg");
  gst_harness_set_drop_buffers(harness.get(), TRUE);
  gst_element_set_bus(harness.element(), nullptr);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);

  std::size_t settled = 0;
  guint64 records = 0;
  for (std::size_t round = 0, frames = 0; frames < frame_count; ++round) {
    const Stream& stream = all[round % all.size()];
    if (round % 7 == 0) {
      records += harness.stat("records");
      gst_element_set_state(harness.element(), round % 2 == 0 ? GST_STATE_NULL : GST_STATE_READY);
      gst_element_set_state(harness.element(), GST_STATE_PLAYING);
    }
    harness.send(gst_event_new_stream_start(std::to_string(round).c_str()));
    harness.send(gst_event_new_caps(stream.caps.get()));
    harness.send(gst_event_new_segment(&segment));
    for (int pass = 0; pass < 4; ++pass) {
      for (const BufferPtr& frame : stream.frames) {
        ASSERT_EQ(gst_harness_push(harness.get(), gst_buffer_ref(frame.get())), GST_FLOW_OK);
      }
      frames += stream.frames.size();
      if (pass == 1) harness.flush();
    }
    while (EventPtr(gst_harness_try_pull_event(harness.get()))) continue;
    while (EventPtr(gst_harness_try_pull_upstream_event(harness.get()))) continue;
    const bool has_warmed_up = round >= all.size() && frames >= frame_count / 10;
    if (settled == 0 && has_warmed_up) settled = heap_in_use();
  }
  EXPECT_GT(records, frame_count / 2);
  EXPECT_LT(heap_in_use(), settled + 64 * 1024);
}

}  // namespace
}  // namespace cammeta
