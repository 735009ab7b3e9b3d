// SPDX-License-Identifier: LGPL-2.1-or-later
// vivotekdemux on the test's own thread, with a collector on each pad that appears.
#pragma once

#include <string>
#include <vector>

#include "tests/gst/elements/framing/streams.h"

namespace cammeta {

struct Collector {
  bool wanted = true;
  GstFlowReturn flow = GST_FLOW_OK;
  std::string pad_name;
  std::vector<BufferPtr> buffers;
  std::vector<EventPtr> events;
  ObjectPtr<GstPad> pad;

  std::vector<GstEvent*> events_of(GstEventType type) const;
  // The last ones, which belong to the collector.
  GstCaps* caps() const;
  // The indices of the buffers with that flag.
  std::vector<std::size_t> flagged(GstBufferFlags flag) const;
};

class DemuxRig {
 public:
  explicit DemuxRig(const std::string& properties = "");
  ~DemuxRig();
  DemuxRig(const DemuxRig&) = delete;
  DemuxRig& operator=(const DemuxRig&) = delete;

  GstElement* element() const { return element_.get(); }
  void start();
  GstFlowReturn push(Bytes chunk, GstClockTime arrival = GST_CLOCK_TIME_NONE);
  GstFlowReturn push(const DataPacket& packet, GstClockTime arrival = GST_CLOCK_TIME_NONE) {
    return push(packet.bytes(), arrival);
  }
  void push_all(const Chunks& chunks);
  void send(GstEvent* event);
  void send_segment();

  Collector video;
  Collector audio;
  int no_more_pads = 0;
  MessageLog messages{nullptr};

 private:
  static void on_pad_added(GstElement* element, GstPad* pad, DemuxRig* rig);

  ObjectPtr<GstElement> element_;
  ObjectPtr<GstPad> sink_pad_;
};

}  // namespace cammeta
