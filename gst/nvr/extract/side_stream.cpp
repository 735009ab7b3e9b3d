#include "nvr/extract/side_stream.h"

#include <utility>

#include "meta/json.h"
#include "meta/structure.h"
#include "record/calendar.h"

GST_DEBUG_CATEGORY_EXTERN(cam_meta_extract_debug);
#define GST_CAT_DEFAULT cam_meta_extract_debug

namespace cammeta::extract {
namespace {

// Once mp4mux has had some text, it takes no video until it gets more, whatever gaps come between.
// An empty buffer becomes the same empty sample that it writes between two texts anyway.
constexpr GstClockTime mp4_filler_interval = 100 * GST_MSECOND;

bool leads_to_mp4_muxer(GstPad* src, unsigned hops_left = 16) {
  const ObjectPtr<GstPad> peer(gst_pad_get_peer(src));
  if (!peer || hops_left == 0) return false;
  if (std::string_view(G_OBJECT_TYPE_NAME(peer.get())) == "GstQTMuxPad") return true;
  const auto look = [](GstPad* next, gpointer hops) -> gboolean {
    return leads_to_mp4_muxer(next, GPOINTER_TO_UINT(hops));
  };
  return gst_pad_forward(peer.get(), look, GUINT_TO_POINTER(hops_left - 1));
}

}  // namespace

GstFlowReturn SideStream::take(GstBuffer* buffer) {
  if (!gst_pad_is_linked(pad_)) return GST_FLOW_NOT_LINKED;
  timeline_.add_buffer(buffer, ready_);
  return send_ready();
}

void SideStream::take(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
      drain();
      restart();
      return start_stream(event);
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      timeline_.set_caps(caps);
      // Muxers want the caps of all their pads before the first buffer of any.
      if (gst_pad_is_linked(pad_) && !gst_pad_has_current_caps(pad_)) negotiate();
      return;
    }
    case GST_EVENT_SEGMENT:
      drain();
      gst_event_copy_segment(event, &segment_);
      if (segment_.format != GST_FORMAT_TIME) gst_segment_init(&segment_, GST_FORMAT_TIME);
      segment_event_.reset(gst_event_new_segment(&segment_));
      gst_event_set_seqnum(segment_event_.get(), gst_event_get_seqnum(event));
      timeline_.drain(segment_.start, ready_);
      position_ = 0;
      utc_lead_us_.reset();
      return;
    case GST_EVENT_GAP:
      timeline_.add_gap(event, ready_);
      send_ready();
      return;
    case GST_EVENT_FLUSH_STOP:
      restart();
      break;
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_GROUP_DONE:
      drain();
      prepare();
      break;
    case GST_EVENT_FLUSH_START:
      break;
    default:
      return;
  }
  gst_pad_push_event(pad_, gst_event_ref(event));
}

void SideStream::start_stream(GstEvent* video_start) {
  const gchar* video_id = nullptr;
  gst_event_parse_stream_start(video_start, &video_id);
  GstEvent* start = gst_event_new_stream_start((std::string(video_id) + "/cammeta").c_str());
  gst_event_set_stream_flags(start, GST_STREAM_FLAG_SPARSE);
  if (guint group = 0; gst_event_parse_group_id(video_start, &group)) {
    gst_event_set_group_id(start, group);
  }
  gst_pad_push_event(pad_, start);
}

void SideStream::restart() {
  timeline_.drain(segment_.start, ready_);
  ready_.clear();
  changes_.reset();
  onvif_writer_ = {};
  utc_lead_us_.reset();
}

void SideStream::stop() {
  gst_segment_init(&segment_, GST_FORMAT_TIME);
  restart();
  segment_event_.reset();
  position_ = 0;
  last_text_.reset();
  told_of_host_clock_ = false;
}

void SideStream::drain() {
  timeline_.drain(position_, ready_);
  if (!ready_.empty()) send_ready();
}

GstFlowReturn SideStream::send_ready() {
  GstFlowReturn flow = prepare();
  for (const Slot& slot : ready_) {
    if (flow == GST_FLOW_OK) flow = send(slot);
  }
  ready_.clear();
  return flow;
}

GstFlowReturn SideStream::prepare() {
  if (!gst_pad_is_linked(pad_)) return GST_FLOW_NOT_LINKED;
  if ((gst_pad_check_reconfigure(pad_) || !gst_pad_has_current_caps(pad_)) && !negotiate()) {
    gst_pad_mark_reconfigure(pad_);
    if (GST_PAD_IS_FLUSHING(pad_)) return GST_FLOW_FLUSHING;
    return gst_pad_is_linked(pad_) ? GST_FLOW_NOT_NEGOTIATED : GST_FLOW_NOT_LINKED;
  }
  if (segment_event_) gst_pad_push_event(pad_, segment_event_.release());
  return GST_FLOW_OK;
}

bool SideStream::negotiate() {
  const CapsPtr offer(gst_pad_get_pad_template_caps(pad_));
  CapsPtr allowed(gst_pad_peer_query_caps(pad_, offer.get()));
  if (gst_caps_is_empty(allowed.get())) return false;
  const CapsPtr caps(gst_caps_fixate(allowed.release()));
  for_mp4_ = leads_to_mp4_muxer(pad_);

  // A new peer has not been told the state of things.
  const ObjectPtr<GstPad> peer(gst_pad_get_peer(pad_));
  const CapsPtr peer_has(peer ? gst_pad_get_current_caps(peer.get()) : nullptr);
  if (peer_has && gst_caps_is_equal(peer_has.get(), caps.get()) && gst_pad_has_current_caps(pad_)) {
    return true;
  }
  changes_.reset();
  onvif_writer_ = {};
  GST_DEBUG_OBJECT(pad_, "producing %" GST_PTR_FORMAT, caps.get());
  onvif_ = gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), CAMMETA_ONVIF_CAPS);
  return gst_pad_push_event(pad_, gst_event_new_caps(caps.get()));
}

GstFlowReturn SideStream::send(const Slot& slot) {
  std::string text;
  if (slot.record && onvif_) {
    read_structure(slot.record.get(), record_);
    text = onvif_writer_.write(record_, utc_of(slot));
  } else if (slot.record) {
    text = json_line(slot);
  }

  // Text tracks cannot go back in time, as the first B-frames of a stream with no DTS do.
  const GstClockTime start = segment_.rate > 0 ? std::max(slot.start, position_) : slot.start;
  position_ = start;
  const bool needs_filler = for_mp4_ && last_text_ && start - *last_text_ >= mp4_filler_interval;
  if (text.empty() && !needs_filler) {
    gst_pad_push_event(pad_, gst_event_new_gap(start, slot.length));
    return GST_FLOW_OK;
  }
  last_text_ = start;
  GstBuffer* buffer =
      text.empty() ? gst_buffer_new() : gst_buffer_new_memdup(text.data(), text.size());
  GST_BUFFER_PTS(buffer) = start;
  GST_BUFFER_DURATION(buffer) = slot.length;
  return gst_pad_push(pad_, buffer);
}

std::string SideStream::json_line([[maybe_unused]] const Slot& slot) {
  std::string line;
#if HAVE_JSON
  if (emit == Emit::change) {
    read_structure(slot.record.get(), record_);
    if (!changes_.is_news(record_)) return line;
    changes_.announce(record_);
  } else {
    changes_.reset();
  }
  const StructurePtr times(gst_structure_new(
      "times", "timestamp", G_TYPE_UINT64, slot.pts, "stream-time", G_TYPE_UINT64,
      gst_segment_to_stream_time(&segment_, GST_FORMAT_TIME, slot.pts), "running-time",
      G_TYPE_UINT64, gst_segment_to_running_time(&segment_, GST_FORMAT_TIME, slot.pts), "duration",
      G_TYPE_UINT64, slot.duration, nullptr));
  // An application may have made its meta from a message, and no key must come twice.
  gst_structure_remove_fields(slot.record.get(), "timestamp", "stream-time", "running-time",
                              "duration", nullptr);
  append_json(line, slot.record.get(), times.get());
  line += '\n';
#endif
  return line;
}

// Every ONVIF event needs UTC, whether or not the camera knows it.
std::int64_t SideStream::utc_of(const Slot& slot) {
  const auto stream_us = static_cast<std::int64_t>(slot.start / GST_USECOND);
  auto utc = slot.reference_us ? slot.reference_us : record_.get(fields::unix_us);
  if (!utc) utc = record_.get(fields::utc_time);
  if (const auto local = record_.get(fields::local_time); !utc && record_.has(fields::utc_offset)) {
    if (local) utc = *local - record_.integer(fields::utc_offset) * us_per_second;
  }
  if (utc) utc_lead_us_ = *utc - stream_us;
  if (utc_lead_us_) return *utc_lead_us_ + stream_us;

  if (!std::exchange(told_of_host_clock_, true)) {
    GST_ELEMENT_INFO(GST_PAD_PARENT(pad_), STREAM, FORMAT,
                     ("The camera sends no UTC, so ONVIF events have this machine's time"),
                     ("If the camera sends local time, set the parse element's timezone."));
  }
  return utc_lead_us_.emplace(g_get_real_time() - stream_us) + stream_us;
}

}  // namespace cammeta::extract
