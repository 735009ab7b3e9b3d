// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/meta.h"

#include "meta/names.h"
#include "meta/structure.h"
#include "record/calendar.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

GstCaps* unix_reference() {
  static GstCaps* const caps = [] {
    GstCaps* made = gst_caps_new_empty_simple("timestamp/x-unix");
    GST_MINI_OBJECT_FLAG_SET(made, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    return made;
  }();
  return caps;
}

GstStructure* structure_of(GstMeta* meta) {
  return gst_custom_meta_get_structure(reinterpret_cast<GstCustomMeta*>(meta));
}

GstMeta* own_meta(GstBuffer* buffer) { return gst_buffer_get_meta(buffer, meta_info()->api); }

// Not gst_buffer_add_custom_meta(), which takes a global lock to look the name up.
GstStructure* add_meta(GstBuffer* buffer) {
  return structure_of(gst_buffer_add_meta(buffer, meta_info(), nullptr));
}

bool is_held(const GstStructure* structure) {
  const GValue* held = names().fields[fields::held.number].find(structure);
  return held && G_VALUE_HOLDS_BOOLEAN(held) && g_value_get_boolean(held);
}

constexpr auto amendment_flag = GST_META_FLAG_LAST;

enum class Keep { none, first, last };

void prune_references(GstBuffer* buffer, Keep keep) {
  const auto next_after = [&](const GstMeta* skipped) -> GstMeta* {
    gpointer state = nullptr;
    while (GstMeta* meta = gst_buffer_iterate_meta_filtered(
               buffer, &state, GST_REFERENCE_TIMESTAMP_META_API_TYPE)) {
      const GstCaps* reference = reinterpret_cast<GstReferenceTimestampMeta*>(meta)->reference;
      if (meta != skipped && !GST_META_FLAG_IS_SET(meta, GST_META_FLAG_LOCKED) &&
          gst_caps_can_intersect(reference, unix_reference())) {
        return meta;
      }
    }
    return nullptr;
  };
  GstMeta* kept = keep == Keep::none ? nullptr : next_after(nullptr);
  while (GstMeta* other = next_after(kept)) {
    if (keep == Keep::last) std::swap(kept, other);
    gst_buffer_remove_meta(buffer, other);
  }
}

void set_reference(GstBuffer* buffer, const Record& record, GstClockTimeDiff advance) {
  const auto unix_us = record.get(fields::unix_us);
  // A reference timestamp cannot lie before 1970, and these nanoseconds overflow after 2262.
  gint64 nanoseconds = 0;
  if (!unix_us || __builtin_mul_overflow(*unix_us, 1000, &nanoseconds) ||
      __builtin_add_overflow(nanoseconds, advance, &nanoseconds) || nanoseconds < 0) {
    return;
  }
  prune_references(buffer, Keep::none);
  gst_buffer_add_reference_timestamp_meta(
      buffer, unix_reference(), static_cast<GstClockTime>(nanoseconds), GST_CLOCK_TIME_NONE);
}

// Depayloaders and parsers copy the metas of all the pieces of a frame onto it. The frame keeps the
// first record, unless that is only held or a later piece amends it. The reference timestamp
// precedes our meta on each piece, so its copy has been made by now and can be pruned here too.
gboolean transform_meta(GstBuffer* target, GstCustomMeta* meta, GstBuffer* /*source*/, GQuark type,
                        gpointer /*data*/, gpointer /*user_data*/) {
  // Since 1.28, compositor offers each input's meta to its output as a matrix transform. A record
  // describes one camera's whole picture, so it must not end up on a wall of them.
  if (!GST_META_TRANSFORM_IS_COPY(type)) return FALSE;

  const GstStructure* from = gst_custom_meta_get_structure(meta);
  const bool amends = GST_META_FLAG_IS_SET(meta, amendment_flag);
  if (GstMeta* existing = own_meta(target)) {
    const bool replace = amends || (is_held(structure_of(existing)) && !is_held(from));
    prune_references(target, replace ? Keep::last : Keep::first);
    if (!replace) return TRUE;
    gst_buffer_remove_meta(target, existing);
  }
  GstStructure* to = add_meta(target);
  for_each_field(from, [&](const Name& name, const GValue* value) { name.set(to, value); });
  if (amends) mark_as_amendment(target);
  return TRUE;
}

void merge_meta(GstBuffer* buffer, GstMeta* existing, const Record& record, Authority authority,
                GstClockTimeDiff reference_advance) {
  Record merged;
  read_structure(structure_of(existing), merged);
  // A held record is never merged with another: the fresh one stands alone. A receipt says nothing
  // about the camera, so it only adds to either.
  if (record.is(fields::held) && !is_receipt_only(merged)) return;
  const bool is_receipt = is_receipt_only(record);
  if (merged.is(fields::held) && !is_receipt) {
    Record receipt;
    if (const auto received = merged.get(fields::received_unix_us)) {
      receipt.set(fields::received_unix_us, *received);
    }
    merged = receipt;
    prune_references(buffer, Keep::none);
  }
  const bool wins = !is_receipt && authority > authority_of(merged);
  if (wins ? has_clock(record) : !has_clock(merged)) {
    if (has_clock(merged)) prune_references(buffer, Keep::none);
    set_reference(buffer, record, reference_advance);
  }
  Record incoming = record;
  merge(merged, incoming, wins);
  gst_buffer_remove_meta(buffer, existing);
  write_structure(merged, add_meta(buffer));
}

}  // namespace

const GstMetaInfo* meta_info() {
  static const GstMetaInfo* const info = [] {
    if (const GstMetaInfo* registered = gst_meta_get_info(meta_name)) return registered;
    // With no tags the meta passes depayloaders, decoders and scalers.
    const gchar* tags[] = {nullptr};
    return gst_meta_register_custom(meta_name, tags, transform_meta, nullptr, nullptr);
  }();
  return info;
}

const GstStructure* find_meta(GstBuffer* buffer) {
  GstMeta* meta = own_meta(buffer);
  return meta ? structure_of(meta) : nullptr;
}

bool read_meta(GstBuffer* buffer, Record& record) {
  const GstStructure* structure = find_meta(buffer);
  if (structure) read_structure(structure, record);
  return structure != nullptr;
}

std::optional<std::int64_t> reference_time_us(GstBuffer* buffer) {
  const auto* meta = gst_buffer_get_reference_timestamp_meta(buffer, unix_reference());
  if (!meta) return std::nullopt;
  return static_cast<std::int64_t>(meta->timestamp / GST_USECOND);
}

void attach_meta(GstBuffer* buffer, const Record& record, Authority authority,
                 GstClockTimeDiff reference_advance) {
  if (GstMeta* existing = own_meta(buffer)) {
    return merge_meta(buffer, existing, record, authority, reference_advance);
  }
  set_reference(buffer, record, reference_advance);
  write_structure(record, add_meta(buffer));
}

void mark_as_amendment(GstBuffer* writable) {
  if (GstMeta* meta = own_meta(writable)) {
    meta->flags = static_cast<GstMetaFlags>(meta->flags | amendment_flag);
  }
}

bool has_amendment(GstBuffer* buffer) {
  const GstMeta* meta = own_meta(buffer);
  return meta && GST_META_FLAG_IS_SET(meta, amendment_flag);
}

}  // namespace cammeta
