// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/insert/insert.h"

#include <atomic>
#include <string>
#include <utility>

#include "elements/insert/inserter.h"
#include "support/element.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

GstDebugCategory* insert_debug = nullptr;

// An index into `formats`.
enum class InsertFormat { native };

// Each nick names a vendor.
constexpr GEnumValue formats[] = {
    {0, "cammeta's own, which keeps the whole record (H.264, H.265, MPEG-4, JPEG)", "native"},
    {1, "As an Axis camera (H.264, H.265, MPEG-4, JPEG)", "axis"},
    {2, "As a Sony camera (H.264, MPEG-4, JPEG)", "sony"},
    {3, "As a Vivotek camera (RTP, JPEG, H.263, Data Packets)", "vivotek"},
    {}};

struct InsertSettings {
  InsertFormat format = InsertFormat::native;
};

// A way for the stream to leave under other caps. It is used only when downstream does not take the
// stream under its own.
struct Repacking {
  const char* input;
  const char* output;
  Carrier carrier;
};

constexpr Repacking repackings[] = {
    {"video/x-h264, stream-format = byte-stream, alignment = au; "
     "video/x-h265, stream-format = byte-stream, alignment = au; "
     "video/mpeg, mpegversion = 4, systemstream = false; image/jpeg; video/x-h263",
     "application/x-vivotek", Carrier::data_packet},
    // The first choice tells avenc_h263p to leave out the tools that this header cannot signal.
    {"video/x-h263, annex-f = false, annex-i = false, annex-j = false, annex-t = false; "
     "video/x-h263",
     "video/x-vivotek-h263", Carrier::h263_header},
};

const Repacking* find_repacking(const Vendor& vendor, const GstCaps* downstream) {
  for (const Repacking& repacking : repackings) {
    const CapsPtr output(gst_caps_from_string(repacking.output));
    if (vendor.writes.contains(repacking.carrier) &&
        gst_caps_can_intersect(downstream, output.get())) {
      return &repacking;
    }
  }
  return nullptr;
}

CapsPtr filtered(CapsPtr caps, GstCaps* filter) {
  if (!filter) return caps;
  return CapsPtr(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
}

class Insert final : public ElementState<> {
 public:
  static constexpr const char* type_name = "GstCamMetaInsert";

  static ElementDescription describe() {
    CarrierSet carriers;
    for (const Vendor* vendor : all_vendors()) carriers.add(vendor->writes);
    const std::string input = caps_text_of(carriers);
    std::string output = input;
    for (const Repacking& repacking : repackings) output.append("; ").append(repacking.output);

    const auto property = properties_in<&Insert::settings_>();
    return {
        .name = "cammetainsert",
        .long_name = "Camera metadata inserter",
        .classification = "Filter/Metadata/Video",
        .description =
            "Writes each buffer's camera metadata into the encoded stream, so that "
            "recordings keep it",
        .debug_category = &insert_debug,
        .pads = {{"sink", GST_PAD_SINK, GST_PAD_ALWAYS, input},
                 {"src", GST_PAD_SRC, GST_PAD_ALWAYS, output}},
        .properties = {
            property({"format", "Format", "The form in which records are written into the stream"},
                     &InsertSettings::format, enum_type("GstCamMetaInsertFormat", formats))
                .then([](GObject* object) { state_of<Insert>(object).reconfigure(); })}};
  }

  explicit Insert(GstElement* element)
      : ElementState(element),
        notices_(element, insert_debug),
        sink_pad_(add_pad("sink")),
        source_pad_(add_pad("src")),
        inserter_(notices_) {
    for (GstPad* pad : {sink_pad_, source_pad_}) {
      GST_PAD_SET_PROXY_ALLOCATION(pad);
      GST_PAD_SET_ACCEPT_INTERSECT(pad);
      gst_pad_set_query_function(pad, pad_function<&Insert::handle_query>);
    }
    gst_pad_set_chain_function(sink_pad_, pad_function<&Insert::chain>);
    gst_pad_set_chain_list_function(sink_pad_, pad_function<&Insert::chain_list>);
    gst_pad_set_event_function(sink_pad_, pad_function<&Insert::sink_event>);
  }

  GstStateChangeReturn change_state(GstStateChange transition) {
    const GstStateChangeReturn result = change_parent_state(transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      inserter_.set_format(std::nullopt);
      inserter_.take_held();
      input_caps_.reset();
      vendor_ = nullptr;
      postponed_ = nullptr;
    }
    return result;
  }

 private:
  // What to write, and under which caps.
  struct Choice {
    const Vendor* vendor;
    const Repacking* repacking = nullptr;
  };

  GstFlowReturn chain(GstBuffer* buffer) {
    GstFlowReturn flow = GST_FLOW_OK;
    for (BufferPtr& piece : inserter_.process(BufferPtr(buffer), current_vendor())) {
      if (piece && flow == GST_FLOW_OK) flow = gst_pad_push(source_pad_, piece.release());
    }
    return flow;
  }

  GstFlowReturn chain_list(GstBufferList* list) {
    const Vendor& vendor = current_vendor();
    const guint length = gst_buffer_list_length(list);
    GstBufferList* out = gst_buffer_list_new_sized(length);
    for (guint i = 0; i < length; ++i) {
      BufferPtr buffer(gst_buffer_ref(gst_buffer_list_get(list, i)));
      for (BufferPtr& piece : inserter_.process(std::move(buffer), vendor)) {
        if (piece) gst_buffer_list_add(out, piece.release());
      }
    }
    gst_buffer_list_unref(list);
    return gst_pad_push_list(source_pad_, out);
  }

  gboolean sink_event(GstEvent* event) {
    const GstEventType type = GST_EVENT_TYPE(event);
    if (GST_EVENT_IS_SERIALIZED(event)) {
      BufferPtr held = inserter_.take_held();
      if (held && type != GST_EVENT_FLUSH_STOP) gst_pad_push(source_pad_, held.release());
    }
    if (type == GST_EVENT_CAPS) {
      const EventPtr owned(event);
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      input_caps_.reset(gst_caps_ref(caps));
      return negotiate(choose());
    }
    if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START) inserter_.reset();
    return gst_pad_event_default(sink_pad_, GST_OBJECT(element()), event);
  }

  gboolean handle_query(GstPad* pad, GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS) {
      return gst_pad_query_default(pad, GST_OBJECT(element()), query);
    }
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    const CapsPtr caps = pad == sink_pad_ ? sink_caps(filter) : source_caps(filter);
    gst_query_set_caps_result(query, caps.get());
    return TRUE;
  }

  // The format decides which caps both pads can have.
  void reconfigure() {
    gst_pad_mark_reconfigure(source_pad_);
    gst_pad_push_event(sink_pad_, gst_event_new_reconfigure());
  }

  const Vendor& wanted_vendor() {
    InsertFormat format{};
    settings_.read([&](const InsertSettings& settings) { format = settings.format; });
    return *vendor_named(formats[static_cast<int>(format)].value_nick)[0];
  }

  // Follows a new format, or new wishes downstream, from the next buffer on.
  const Vendor& current_vendor() {
    if (!input_caps_) return wanted_vendor();
    if (gst_pad_check_reconfigure(source_pad_)) {
      const Choice choice = choose();
      if (choice.repacking == repacking_) {
        use(*choice.vendor);
      } else if (can_repack(choice.repacking)) {
        negotiate(choice);
      }
    }
    return *vendor_;
  }

  // If it cannot, upstream has been asked to reconfigure, and its new caps settle the matter.
  bool can_repack(const Repacking* repacking) const {
    return !repacking ||
           gst_caps_can_intersect(input_caps_.get(),
                                  CapsPtr(gst_caps_from_string(repacking->input)).get());
  }

  // Queries call this too, from any thread.
  Choice choose() {
    const Vendor& wanted = wanted_vendor();
    const CapsPtr downstream(gst_pad_peer_query_caps(source_pad_, nullptr));
    const CapsPtr plain(gst_pad_get_pad_template_caps(sink_pad_));
    if (gst_caps_can_intersect(downstream.get(), plain.get())) return {&wanted};
    // An application cannot change the format and the caps downstream at the same instant. Until
    // both have changed, the old format keeps the stream flowing.
    for (const Vendor* vendor : {&wanted, vendor_.load()}) {
      const Repacking* repacking = vendor ? find_repacking(*vendor, downstream.get()) : nullptr;
      if (repacking) return {vendor, repacking};
    }
    return {&wanted};
  }

  bool negotiate(const Choice& choice) {
    use(*choice.vendor);
    repacking_ = choice.repacking;
    auto stream = stream_format_of(input_caps_.get());
    if (stream && repacking_) stream->frame.carrier = repacking_->carrier;
    inserter_.set_format(std::move(stream));

    const CapsPtr output(repacking_ ? gst_caps_from_string(repacking_->output)
                                    : gst_caps_ref(input_caps_.get()));
    CAMMETA_DEBUG(notices_, "the output is %" GST_PTR_FORMAT, output.get());
    return gst_pad_push_event(source_pad_, gst_event_new_caps(output.get())) != FALSE;
  }

  void use(const Vendor& vendor) {
    const std::string name(vendor.name);
    if (vendor_.exchange(&vendor) != &vendor) CAMMETA_DEBUG(notices_, "writing %s", name.c_str());
    const Vendor& wanted = wanted_vendor();
    if (&wanted == &vendor) {
      postponed_ = nullptr;
    } else if (std::exchange(postponed_, &wanted) != &wanted) {
      notices_.warn(GST_STREAM_ERROR_FORMAT,
                    "format=" + std::string(wanted.name) +
                        " cannot give the caps that downstream demands, so format=" + name +
                        " is written until downstream takes the plain stream.");
    }
  }

  CapsPtr sink_caps(GstCaps* filter) {
    const Repacking* repacking = choose().repacking;
    const CapsPtr own(gst_pad_get_pad_template_caps(sink_pad_));
    CapsPtr caps(repacking ? gst_caps_from_string(repacking->input)
                           : gst_pad_peer_query_caps(source_pad_, nullptr));
    // x264enc chooses a byte stream for a file only if it gets its own caps back unchanged.
    if (filter && gst_caps_is_any(caps.get()) && gst_caps_is_subset(filter, own.get())) {
      return CapsPtr(gst_caps_ref(filter));
    }
    caps.reset(gst_caps_intersect_full(caps.get(), own.get(), GST_CAPS_INTERSECT_FIRST));
    return filtered(std::move(caps), filter);
  }

  CapsPtr source_caps(GstCaps* filter) {
    const CapsPtr own(gst_pad_get_pad_template_caps(sink_pad_));
    const CapsPtr upstream(gst_pad_peer_query_caps(sink_pad_, nullptr));
    CapsPtr caps(gst_caps_intersect_full(upstream.get(), own.get(), GST_CAPS_INTERSECT_FIRST));
    for (const Repacking& repacking : repackings) {
      for (const Vendor* vendor : {&wanted_vendor(), vendor_.load()}) {
        if (!vendor || !vendor->writes.contains(repacking.carrier)) continue;
        caps.reset(gst_caps_merge(caps.release(), gst_caps_from_string(repacking.output)));
      }
    }
    return filtered(std::move(caps), filter);
  }

  Guarded<InsertSettings> settings_;
  Notices notices_;
  GstPad* sink_pad_;
  GstPad* source_pad_;
  // The format that is being written. It is null until the caps have come.
  std::atomic<const Vendor*> vendor_ = nullptr;

  // The rest belongs to the streaming thread.
  Inserter inserter_;
  CapsPtr input_caps_;
  const Repacking* repacking_ = nullptr;
  // The format that the application asked for, while downstream rules it out.
  const Vendor* postponed_ = nullptr;
};

}  // namespace
}  // namespace cammeta

GST_ELEMENT_REGISTER_DEFINE(cammetainsert, "cammetainsert", GST_RANK_NONE,
                            cammeta::element_type<cammeta::Insert>());
