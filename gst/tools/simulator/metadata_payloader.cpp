// SPDX-License-Identifier: LGPL-2.1-or-later

#include "metadata_payloader.h"

#include <gst/rtp/rtp.h>

#include <algorithm>

namespace {

struct MetadataPayloader {
  GstRTPBasePayload parent;
};

struct MetadataPayloaderClass {
  GstRTPBasePayloadClass parent_class;
};

G_DEFINE_TYPE(MetadataPayloader, metadata_payloader, GST_TYPE_RTP_BASE_PAYLOAD)

GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("application/x-onvif-metadata"));
GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("application/x-rtp"));

gboolean set_caps(GstRTPBasePayload* payloader, GstCaps* /*caps*/) {
  gst_rtp_base_payload_set_options(payloader, "application", TRUE, "VND.ONVIF.METADATA", 90000);
  return gst_rtp_base_payload_set_outcaps(payloader, nullptr);
}

// The payload is the bare XML, and the marker bit ends a document.
GstFlowReturn send_document(GstRTPBasePayload* payloader, GstBuffer* buffer) {
  g_autoptr(GstBuffer) document = buffer;
  const gsize size = gst_buffer_get_size(document);
  const gsize room = gst_rtp_buffer_calc_payload_len(GST_RTP_BASE_PAYLOAD_MTU(payloader), 0, 0);
  GstFlowReturn flow = GST_FLOW_OK;
  for (gsize offset = 0; offset < size && flow == GST_FLOW_OK; offset += room) {
    const gsize length = std::min(room, size - offset);
    GstBuffer* packet = gst_rtp_base_payload_allocate_output_buffer(payloader, 0, 0, 0);
    GstRTPBuffer header = GST_RTP_BUFFER_INIT;
    gst_rtp_buffer_map(packet, GST_MAP_WRITE, &header);
    gst_rtp_buffer_set_marker(&header, offset + length == size);
    gst_rtp_buffer_unmap(&header);
    gst_buffer_copy_into(packet, document, GST_BUFFER_COPY_MEMORY, offset, length);
    GST_BUFFER_PTS(packet) = GST_BUFFER_PTS(document);
    flow = gst_rtp_base_payload_push(payloader, packet);
  }
  return flow;
}

void metadata_payloader_class_init(MetadataPayloaderClass* payloader_class) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(payloader_class);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &source_template);
  gst_element_class_set_static_metadata(element_class, "ONVIF metadata payloader",
                                        "Codec/Payloader/Network/RTP",
                                        "Puts ONVIF metadata into RTP", "The cammeta developers");
  payloader_class->parent_class.set_caps = set_caps;
  payloader_class->parent_class.handle_buffer = send_document;
}

void metadata_payloader_init(MetadataPayloader* /*self*/) {}

}  // namespace

void register_metadata_payloader() {
  gst_element_register(nullptr, metadata_payloader_name, GST_RANK_NONE,
                       metadata_payloader_get_type());
}
