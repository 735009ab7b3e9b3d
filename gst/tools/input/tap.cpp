#include "tools/input/tap.h"

#include <utility>

#include "meta/meta.h"

namespace cammeta::dump {
namespace {

// An element posts a message just before it pushes that picture, and on the same thread.
thread_local FieldSet withdrawn;

struct Tap {
  TapHandler handler;
  std::function<void()> on_end;
  GstSegment segment;

  void see(GstBuffer*& buffer) const {
    const GstStructure* record = find_meta(buffer);
    if (record) handler(buffer, {record, stream_time_of(buffer), std::exchange(withdrawn, {})});
  }

  void see(GstEvent* event) {
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) gst_event_copy_segment(event, &segment);
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && on_end) on_end();
  }

  GstClockTime stream_time_of(const GstBuffer* buffer) const {
    if (segment.format != GST_FORMAT_TIME) return GST_CLOCK_TIME_NONE;
    // AVI and raw streams have decoding times only.
    const GstClockTime time = GST_BUFFER_PTS_IS_VALID(buffer) ? buffer->pts : buffer->dts;
    return gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, time);
  }
};

GstPadProbeReturn on_data(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
  Tap& tap = *static_cast<Tap*>(data);
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    tap.see(buffer);
    info->data = buffer;
  } else if ((info->type & GST_PAD_PROBE_TYPE_BUFFER_LIST) != 0) {
    info->data = gst_buffer_list_make_writable(GST_PAD_PROBE_INFO_BUFFER_LIST(info));
    const auto see = [](GstBuffer** buffer, guint /*index*/, gpointer self) -> gboolean {
      static_cast<Tap*>(self)->see(*buffer);
      return TRUE;
    };
    gst_buffer_list_foreach(GST_PAD_PROBE_INFO_BUFFER_LIST(info), see, &tap);
  } else {
    tap.see(GST_PAD_PROBE_INFO_EVENT(info));
  }
  return GST_PAD_PROBE_OK;
}

}  // namespace

void add_tap(GstPad* pad, TapHandler handler, std::function<void()> on_end) {
  auto* tap = new Tap{std::move(handler), std::move(on_end)};
  gst_segment_init(&tap->segment, GST_FORMAT_UNDEFINED);
  if (const EventPtr sent{gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0)})
    tap->see(sent.get());
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, on_data, tap,
                    [](gpointer data) { delete static_cast<Tap*>(data); });
}

void note_withdrawn_fields(GstMessage* message) {
  const GstStructure* record = gst_message_get_structure(message);
  const GValue* changed = gst_structure_get_value(record, "changed");
  withdrawn = {};
  for (guint i = 0; i < gst_value_array_get_size(changed); ++i) {
    const char* name = g_value_get_string(gst_value_array_get_value(changed, i));
    if (gst_structure_has_field(record, name)) continue;
    for (std::size_t number = 0; number < field_number_limit; ++number) {
      const Field* field = field_by_number(number);
      if (field && g_str_equal(field->name, name)) withdrawn.insert(*field);
    }
  }
}

}  // namespace cammeta::dump
