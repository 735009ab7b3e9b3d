// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/parse/loss/network.h"

#include <map>
#include <random>
#include <stdexcept>

#include "tests/gst/elements/parse/loss/numbered_picture.h"
#include "tests/support/pipeline.h"

namespace cammeta {
namespace {

constexpr unsigned longest_delay = 30;

GstPadProbeReturn number_picture(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/) {
  GstBuffer* picture = gst_buffer_make_writable(gst_pad_probe_info_get_buffer(info));
  paint_number(picture, GST_BUFFER_OFFSET(picture));
  info->data = picture;
  return GST_PAD_PROBE_OK;
}

// In GStreamer 1.22.0 the timestamps that come out of avenc_mpeg4 overflow.
GstPadProbeReturn time_frame(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer count) {
  constexpr GstClockTime encoder_offset = 1000 * 3600 * GST_SECOND;
  GstBuffer* frame = gst_buffer_make_writable(gst_pad_probe_info_get_buffer(info));
  const unsigned number = (*static_cast<unsigned*>(count))++;
  if (GST_BUFFER_PTS(frame) > G_MAXINT64) {
    GST_BUFFER_PTS(frame) = GST_BUFFER_DTS(frame) = encoder_offset + number * frame_duration;
  }
  info->data = frame;
  return GST_PAD_PROBE_OK;
}

ObjectPtr<GstPad> pad_of(const Pipeline& pipeline, const char* element, const char* pad) {
  return ObjectPtr<GstPad>(gst_element_get_static_pad(pipeline.element(element), pad));
}

// Lets the timers of a jitter buffer expire until it has given up on all that is missing.
void run_to_end(GstHarness* harness) {
  const Owned<GstTestClock, gst_object_unref> clock(gst_harness_get_testclock(harness));
  gst_test_clock_set_time(clock.get(), 3600 * GST_SECOND);
  const gint64 deadline = g_get_monotonic_time() + 120 * G_TIME_SPAN_SECOND;
  while (g_get_monotonic_time() < deadline) {
    if (GstClockID timer = gst_test_clock_process_next_clock_id(clock.get())) {
      gst_clock_id_unref(timer);
    } else if (const EventPtr event{gst_harness_try_pull_event(harness)}) {
      if (GST_EVENT_TYPE(event.get()) == GST_EVENT_EOS) return;
    } else {
      g_usleep(200);
    }
  }
  throw std::runtime_error("the receiver did not finish");
}

}  // namespace

Transmission transmit(const std::string& encoder, const std::string& to_rtp, unsigned frames) {
  unsigned encoded = 0;
  Pipeline camera("cammetatestsrc name=source num-buffers=" + std::to_string(frames) + " ! " +
                  numbered_picture_caps + " ! " + encoder + " ! identity name=encoded ! " + to_rtp +
                  " ! fakesink name=wire");
  gst_pad_add_probe(pad_of(camera, "source", "src").get(), GST_PAD_PROBE_TYPE_BUFFER,
                    number_picture, nullptr, nullptr);
  gst_pad_add_probe(pad_of(camera, "encoded", "src").get(), GST_PAD_PROBE_TYPE_BUFFER, time_frame,
                    &encoded, nullptr);
  const Tap& wire = camera.tap("wire");
  camera.run();

  const CapsPtr caps(gst_pad_get_current_caps(pad_of(camera, "wire", "sink").get()));
  Transmission sent{.caps = StringPtr(gst_caps_to_string(caps.get())).get()};
  const std::vector<GstBuffer*> packets = wire.buffers();
  for (GstBuffer* packet : packets) {
    const GstClockTime time = GST_BUFFER_PTS(packet) - GST_BUFFER_PTS(packets.front());
    sent.packets.push_back({bytes_of(packet), static_cast<unsigned>(time / frame_duration)});
  }
  return sent;
}

Delivery deliver(const std::vector<Packet>& sent, const Faults& faults, unsigned seed) {
  // Not the standard distributions, whose results differ between libraries.
  std::mt19937 random(seed);
  const auto happens = [&](unsigned percent) { return random() % 100 < percent; };
  const auto delay = [&] { return 1 + random() % longest_delay; };

  Delivery delivery{.is_whole = std::vector(sent.back().frame + 1, true)};
  std::multimap<std::size_t, const Packet*> arrivals{{0, &sent.front()}};
  std::size_t lost_until = 0;
  for (std::size_t i = 1; i < sent.size(); ++i) {
    if (sent[i].frame > 0 && i >= lost_until && happens(faults.lost)) {
      lost_until = i + 1 + random() % faults.longest_burst;
    }
    if (i < lost_until) {
      delivery.is_whole[sent[i].frame] = false;
      continue;
    }
    arrivals.emplace(happens(faults.delayed) ? i + delay() : i, &sent[i]);
    if (happens(faults.duplicated)) arrivals.emplace(i + delay() - 1, &sent[i]);
  }
  for (const auto& [turn, packet] : arrivals) delivery.packets.push_back(*packet);
  return delivery;
}

std::vector<BufferPtr> receive(const std::string& receiver, const std::string& caps,
                               const std::vector<Packet>& packets) {
  Harness harness(receiver, caps);
  gst_harness_use_testclock(harness.get());
  for (const Packet& packet : packets) {
    BufferPtr buffer = make_buffer(packet.bytes, packet.frame * frame_duration);
    GST_BUFFER_DTS(buffer.get()) = GST_BUFFER_PTS(buffer.get());
    if (harness.push(std::move(buffer)) != GST_FLOW_OK) {
      throw std::runtime_error("the receiver refused a packet");
    }
  }
  harness.send(gst_event_new_eos());
  run_to_end(harness.get());

  std::vector<BufferPtr> output;
  while (BufferPtr buffer = harness.pull()) output.push_back(std::move(buffer));
  return output;
}

}  // namespace cammeta
