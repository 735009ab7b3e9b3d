// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/audio_choice.h"

namespace cammeta {
namespace {

using FactoryList = Owned<GList, gst_plugin_feature_list_free>;

ObjectPtr<GstElementFactory> best_factory(GstElementFactoryListType type, const GstCaps* caps) {
  const FactoryList all(gst_element_factory_list_get_elements(type, GST_RANK_MARGINAL));
  const FactoryList fitting(
      g_list_sort(gst_element_factory_list_filter(all.get(), caps, GST_PAD_SINK, FALSE),
                  gst_plugin_feature_rank_compare_func));
  return ObjectPtr<GstElementFactory>(fitting ? GST_ELEMENT_FACTORY(gst_object_ref(fitting->data))
                                              : nullptr);
}

}  // namespace

bool is_known_audio(const GstCaps* caps) {
  return gst_caps_can_intersect(caps, CapsPtr(gst_caps_from_string(audio_caps_text)).get());
}

ObjectPtr<GstElementFactory> audio_depayloader_for(const GstCaps* rtp_caps) {
  ObjectPtr<GstElementFactory> factory =
      best_factory(GST_ELEMENT_FACTORY_TYPE_DEPAYLOADER, rtp_caps);
  if (factory && gst_caps_is_empty(audio_caps_of(factory.get()).get())) factory.reset();
  return factory;
}

ObjectPtr<GstElementFactory> audio_parser_for(const GstCaps* caps) {
  return best_factory(GST_ELEMENT_FACTORY_TYPE_PARSER | GST_ELEMENT_FACTORY_TYPE_MEDIA_AUDIO, caps);
}

CapsPtr audio_caps_of(GstElementFactory* depayloader) {
  const CapsPtr known(gst_caps_from_string(audio_caps_text));
  for (const GList* item = gst_element_factory_get_static_pad_templates(depayloader); item;
       item = item->next) {
    auto* pad = static_cast<GstStaticPadTemplate*>(item->data);
    if (pad->direction != GST_PAD_SRC) continue;
    const CapsPtr caps(gst_static_pad_template_get_caps(pad));
    return CapsPtr(gst_caps_intersect(caps.get(), known.get()));
  }
  return CapsPtr(gst_caps_new_empty());
}

}  // namespace cammeta
