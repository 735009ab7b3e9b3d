// SPDX-License-Identifier: LGPL-2.1-or-later
// The thread of a source pad, when one thread stops it while another starts it again.

#include "elements/gate/output_queue.h"

#include <atomic>
#include <future>
#include <thread>

#include "tests/gst/elements/gate/rig.h"

namespace cammeta::gate {
namespace {

// A flush-stop, or a state change, can come while another thread still handles the flush-start.
TEST(GateOutputQueue, AStartThatOvertakesAStopLeavesAWorkingThread) {
  struct Downstream {
    std::atomic<int> events = 0;
    std::atomic<bool> is_blocked = true;
  } downstream;
  const ObjectPtr<GstPad> pad(GST_PAD(gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC))));
  gst_pad_set_active(pad.get(), TRUE);
  const auto take_event = [](GstPad*, GstPadProbeInfo*, gpointer data) {
    auto* self = static_cast<Downstream*>(data);
    ++self->events;
    self->is_blocked.wait(true);
    return GST_PAD_PROBE_DROP;
  };
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, take_event, &downstream,
                    nullptr);
  OutputQueue queue(pad.get());
  const auto start_and_send = [&] {
    queue.start();
    queue.enqueue(take_item(gst_event_new_stream_start("any")));
    queue.start_thread();
  };

  for (int round = 0; round < 50; ++round) {
    downstream.events = 0;
    downstream.is_blocked = true;
    start_and_send();
    ASSERT_TRUE(eventually([&] { return downstream.events == 1; }));
    auto stopped = std::async(std::launch::async, [&] { queue.stop(); });
    while (queue.flow() != GST_FLOW_FLUSHING) std::this_thread::yield();
    start_and_send();
    downstream.is_blocked = false;
    downstream.is_blocked.notify_all();

    const bool has_stopped = stopped.wait_for(std::chrono::minutes(1)) == std::future_status::ready;
    const bool has_pushed = has_stopped && eventually([&] { return downstream.events == 2; });
    queue.stop();
    ASSERT_TRUE(has_stopped) << round;
    ASSERT_TRUE(has_pushed) << round;
  }
}

}  // namespace
}  // namespace cammeta::gate
