// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/gate/parameter_sets.h"

#include <array>

#include "support/stream_format.h"

namespace cammeta::gate {

void ParameterSetInserter::observe(const Item& item) {
  if (const GstCaps* caps = as_caps(item)) return set_caps(caps);
  GstBuffer* buffer = as_buffer(item);
  if (!buffer || !has_sets_in_stream_) return;
  // The start is copied, since mapping would merge all of the buffer's memories.
  std::array<std::uint8_t, ParameterSetStore::head_size> head;
  const gsize size = gst_buffer_extract(buffer, 0, head.data(), head.size());
  store_.scan(Bytes(head).first(size), size == gst_buffer_get_size(buffer));
}

void ParameterSetInserter::set_caps(const GstCaps* caps) {
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  const auto format = stream_format_of(caps);
  Codec codec = format ? format->codec : Codec::other_video;

  gint mpeg_version = 4;
  gst_structure_get_int(fields, "mpegversion", &mpeg_version);
  const char* stream_format = gst_structure_get_string(fields, "stream-format");
  const bool has_sets_in_caps =
      g_strcmp0(stream_format, "avc") == 0 || g_strcmp0(stream_format, "hvc1") == 0;
  if (gst_structure_has_name(fields, "video/x-divx")) codec = Codec::mpeg4;
  if (has_sets_in_caps || mpeg_version != 4) codec = Codec::other_video;

  has_sets_in_stream_ = codec == Codec::h264 || codec == Codec::h265 || codec == Codec::mpeg4;
  store_.set_format(codec, format ? format->frame.nal_length_size : 0);
}

void ParameterSetInserter::complete(Item& key_frame) const {
  const ByteVector sets = has_sets_in_stream_ ? store_.missing() : ByteVector{};
  if (sets.empty()) return;
  GstBuffer* frame = as_buffer(key_frame);
  GstBuffer* completed = gst_buffer_new();
  gst_buffer_copy_into(completed, frame, GST_BUFFER_COPY_METADATA, 0, -1);
  gst_buffer_copy_into(completed, frame, GST_BUFFER_COPY_MEMORY, 0, store_.insert_at());
  completed = gst_buffer_append(completed, gst_buffer_new_memdup(sets.data(), sets.size()));
  gst_buffer_copy_into(completed, frame, GST_BUFFER_COPY_MEMORY, store_.insert_at(), -1);
  GST_BUFFER_FLAG_SET(completed, GST_BUFFER_FLAG_HEADER);
  key_frame = take_item(completed);
}

}  // namespace cammeta::gate
