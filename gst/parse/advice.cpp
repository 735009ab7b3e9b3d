#include "parse/advice.h"

#include <string_view>

#include "support/owners.h"

namespace cammeta {
namespace {

// A bound, in case pads are relinked under our feet.
constexpr int most_pads_upstream = 256;

std::string_view factory_name_of(GstPad* pad) {
  const ObjectPtr<GstElement> element(gst_pad_get_parent_element(pad));
  GstElementFactory* factory = element ? gst_element_get_factory(element.get()) : nullptr;
  return factory ? GST_OBJECT_NAME(factory) : "";
}

bool carries_raw_video(GstPad* pad) {
  const CapsPtr caps(gst_pad_get_current_caps(pad));
  return caps && gst_structure_has_name(gst_caps_get_structure(caps.get(), 0), "video/x-raw");
}

// The pad on the other side of an element or a ghost pad.
ObjectPtr<GstPad> inner_neighbour(GstPad* pad) {
  const Owned<GstIterator, gst_iterator_free> links(gst_pad_iterate_internal_links(pad));
  GValue item = G_VALUE_INIT;
  if (!links || gst_iterator_next(links.get(), &item) != GST_ITERATOR_OK) return nullptr;
  ObjectPtr<GstPad> neighbour(GST_PAD(g_value_dup_object(&item)));
  g_value_unset(&item);
  return neighbour;
}

}  // namespace

std::string explain_silence(VendorList vendors, Carrier carrier) {
  std::string text = "No camera metadata in ten seconds of stream.";
  for (const Vendor* vendor : vendors) {
    if (vendor->how_to_enable) text.append(" ").append(vendor->how_to_enable);
  }
  if (carrier == Carrier::rtp_extension) {
    text +=
        " On RTP only the header extension is read: what Axis and Sony send needs an element "
        "after the depayloader.";
  }
  return text;
}

bool has_mpeg4videoparse_upstream(GstPad* sink_pad) {
  ObjectPtr<GstPad> source(gst_pad_get_peer(sink_pad));
  for (int hops = 0; source && hops < most_pads_upstream; ++hops) {
    const std::string_view name = factory_name_of(source.get());
    if (name == "mpeg4videoparse") return true;
    // Whatever happened before these did not happen to this metadata.
    if (name == "cammetainsert" || carries_raw_video(source.get())) return false;
    const ObjectPtr<GstPad> sink = inner_neighbour(source.get());
    source.reset(sink ? gst_pad_get_peer(sink.get()) : nullptr);
  }
  return false;
}

}  // namespace cammeta
