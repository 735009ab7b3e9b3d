// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/overlay/negotiation.h"

#include <gst/video/video.h>

#include "support/owners.h"

namespace cammeta::overlay {
namespace {

constexpr const char* feature = GST_CAPS_FEATURE_META_GST_VIDEO_OVERLAY_COMPOSITION;

bool is_plain(const GstCapsFeatures* features) {
  return !gst_caps_features_is_any(features) &&
         gst_caps_features_is_equal(features, GST_CAPS_FEATURES_MEMORY_SYSTEM_MEMORY);
}

CapsPtr with_feature(const GstCaps* caps) {
  GstCaps* result = gst_caps_new_empty();
  for (guint i = 0; i < gst_caps_get_size(caps); ++i) {
    GstCaps* marked = gst_caps_copy_nth(caps, i);
    GstCapsFeatures* features = gst_caps_get_features(marked, 0);
    const bool plain = is_plain(features);
    if (!gst_caps_features_is_any(features) && !gst_caps_features_contains(features, feature)) {
      gst_caps_features_add(features, feature);
    }
    result = gst_caps_merge(result, marked);
    // Some elements name system memory beside the feature, and some do not.
    if (plain) {
      result =
          gst_caps_merge_structure_full(result, gst_structure_copy(gst_caps_get_structure(caps, i)),
                                        gst_caps_features_from_string(feature));
    }
  }
  return CapsPtr(result);
}

// The input caps that give these output caps: frames in system memory, which we can blend into,
// and frames in any memory on which downstream draws the composition itself.
CapsPtr inputs_for(const GstCaps* outputs) {
  GstCaps* inputs = gst_caps_new_empty();
  for (guint i = 0; i < gst_caps_get_size(outputs); ++i) {
    const GstCapsFeatures* features = gst_caps_get_features(outputs, i);
    const bool any = gst_caps_features_is_any(features);
    const bool attaches = !any && gst_caps_features_contains(features, feature);
    if (!any && !attaches && !is_plain(features)) continue;

    inputs = gst_caps_merge(inputs, gst_caps_copy_nth(outputs, i));
    if (attaches) {
      GstCaps* bare = gst_caps_copy_nth(outputs, i);
      gst_caps_features_remove(gst_caps_get_features(bare, 0), feature);
      inputs = gst_caps_merge(inputs, bare);
    }
  }
  return CapsPtr(inputs);
}

CapsPtr outputs_for(GstCaps* inputs) {
  return CapsPtr(gst_caps_merge(gst_caps_ref(inputs), with_feature(inputs).release()));
}

bool peer_takes(GstPad* src, GstCaps* caps) {
  return !gst_caps_is_empty(CapsPtr(gst_pad_peer_query_caps(src, caps)).get());
}

CapsPtr first_taken(GstPad* src, const GstCaps* choices) {
  for (guint i = 0; i < gst_caps_get_size(choices); ++i) {
    CapsPtr choice(gst_caps_copy_nth(choices, i));
    if (peer_takes(src, choice.get())) return choice;
  }
  return nullptr;
}

bool peer_draws(GstPad* src, GstCaps* caps) {
  const QueryPtr query(gst_query_new_allocation(caps, FALSE));
  return gst_pad_peer_query(src, query.get()) &&
         gst_query_find_allocation_meta(query.get(), GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE,
                                        nullptr);
}

bool send_caps(GstPad* src, GstCaps* caps) {
  const CapsPtr current(gst_pad_get_current_caps(src));
  return (current && gst_caps_is_equal(current.get(), caps)) || gst_pad_set_caps(src, caps);
}

}  // namespace

Delivery negotiate(GstPad* src, GstCaps* caps, Delivery before) {
  const CapsPtr marked = first_taken(src, with_feature(caps).get());
  GstCaps* attached_caps = marked ? marked.get() : caps;
  if (!is_plain(gst_caps_get_features(caps, 0)) || !peer_takes(src, caps)) {
    return send_caps(src, attached_caps) ? Delivery::attach : Delivery::refused;
  }

  // Sinks such as fakesink take any caps and draw nothing, so only the allocation query can tell.
  // Caps must be sent before that query, so we send those that the last negotiation chose.
  GstCaps* likely = before == Delivery::attach ? attached_caps : caps;
  if (!send_caps(src, likely)) return Delivery::refused;
  const bool attach = peer_draws(src, likely);
  if (!send_caps(src, attach ? attached_caps : caps)) return Delivery::refused;
  return attach ? Delivery::attach : Delivery::blend;
}

void answer_caps_query(GstPad* pad, GstPad* other, GstQuery* query) {
  const CapsPtr allowed(gst_pad_get_pad_template_caps(pad));
  const CapsPtr peer(gst_pad_peer_query_caps(other, nullptr));
  const CapsPtr usable(
      gst_caps_intersect_full(peer.get(), allowed.get(), GST_CAPS_INTERSECT_FIRST));
  CapsPtr result = GST_PAD_IS_SINK(pad) ? inputs_for(usable.get()) : outputs_for(usable.get());

  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  if (filter) result.reset(gst_caps_intersect_full(filter, result.get(), GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result(query, result.get());
}

}  // namespace cammeta::overlay
