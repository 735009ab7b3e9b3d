// The stream on `meta_src`.
#pragma once

#include <atomic>
#include <string>

#include "config.h"
#include "nvr/extract/onvif.h"
#include "nvr/extract/timeline.h"
#include "record/change_tracker.h"

#define CAMMETA_ONVIF_CAPS "application/x-onvif-metadata"
#if HAVE_JSON
#define CAMMETA_SIDE_CAPS "text/x-raw, format = (string) utf8; " CAMMETA_ONVIF_CAPS
#else
#define CAMMETA_SIDE_CAPS CAMMETA_ONVIF_CAPS
#endif

namespace cammeta::extract {

enum class Emit : gint { record, change };

// Only `emit` may be used outside the streaming thread.
class SideStream {
 public:
  explicit SideStream(GstPad* pad) : pad_(pad) { stop(); }

  // These borrow what comes in on the sink pad, and push what follows from it.
  GstFlowReturn take(GstBuffer* buffer);
  void take(GstEvent* event);
  void stop();

  std::atomic<Emit> emit = Emit::record;

 private:
  void start_stream(GstEvent* video_start);
  void restart();
  void drain();
  GstFlowReturn send_ready();
  GstFlowReturn prepare();
  bool negotiate();
  GstFlowReturn send(const Slot& slot);
  std::string json_line(const Slot& slot);
  std::int64_t utc_of(const Slot& slot);

  GstPad* pad_;
  Timeline timeline_;
  std::vector<Slot> ready_;

  GstSegment segment_;
  // Waits for the caps, which wait for a peer.
  EventPtr segment_event_;
  bool onvif_ = false;
  bool for_mp4_ = false;
  GstClockTime position_ = 0;
  std::optional<GstClockTime> last_text_;

  Record record_;
  ChangeTracker changes_;
  OnvifWriter onvif_writer_;
  // UTC less the timestamp, in microseconds.
  std::optional<std::int64_t> utc_lead_us_;
  bool told_of_host_clock_ = false;
};

}  // namespace cammeta::extract
