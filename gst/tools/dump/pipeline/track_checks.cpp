// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/pipeline/track_checks.h"

#include <array>
#include <string_view>

#include "bits/bit_reader.h"
#include "input/content/stream_start.h"
#include "support/pad_probe.h"
#include "support/stream_format.h"

namespace cammeta::dump {
namespace {

// Parameter sets come after no more than a delimiter and some SEI.
constexpr std::size_t furthest_headers = 16 << 10;

bool starts_like_picture(const StreamFormat& format, Bytes head, std::size_t size) {
  if (const std::size_t prefix = format.frame.nal_length_size; prefix > 0) {
    // The AXIS F44 counts the prefix in the length.
    const std::size_t length = BitReader(head).bits(prefix * 8);
    return length <= size && as_text(head).find_first_not_of('\0') != std::string_view::npos;
  }
  if (format.codec == Codec::jpeg) return as_text(head).find("\xFF\xD8") != std::string_view::npos;
  return format.codec == Codec::h263 || begins_with_start_code(head);
}

}  // namespace

void check_pictures(GstPad* pad, const GstCaps* caps, InputResults& results) {
  const auto format = stream_format_of(caps);
  if (!format) return;
  add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, [format = *format, &results](GstPad*, auto* info) {
    // Relays leave a part's header in front of a JPEG. AVI has short stand-ins for skipped frames.
    constexpr std::size_t shortest_picture = 16;
    std::array<std::uint8_t, 256> bytes;
    GstBuffer* picture = GST_PAD_PROBE_INFO_BUFFER(info);
    const Bytes head(bytes.data(), gst_buffer_extract(picture, 0, bytes.data(), bytes.size()));
    if (head.size() < shortest_picture ||
        starts_like_picture(format, head, gst_buffer_get_size(picture))) {
      return GST_PAD_PROBE_OK;
    }
    results.note_partial("Some of its frames are damaged.");
    return GST_PAD_PROBE_REMOVE;
  });
}

void check_start(GstPad* pad, InputResults& results) {
  add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER,
            [&results, head = ByteVector()](GstPad*, auto* info) mutable {
              append(head, BufferMap(GST_PAD_PROBE_INFO_BUFFER(info)).bytes());
              const auto start = find_stream_start(head);
              if (!start && head.size() < furthest_headers) return GST_PAD_PROBE_OK;
              if (!start || start->is_late) results.note_partial(lost_start_cause);
              return GST_PAD_PROBE_REMOVE;
            });
}

void count_mp4_video_tracks(GstPad* pad, std::atomic<unsigned>& count) {
  add_probe(pad, GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BUFFER,
            [&count](GstPad*, auto* info) {
              GstBuffer* box = GST_PAD_PROBE_INFO_BUFFER(info);
              if (gst_buffer_get_size(box) < 8 || gst_buffer_memcmp(box, 4, "moov", 4) != 0) {
                return GST_PAD_PROBE_OK;
              }
              // ISO/IEC 14496-12, section 12.1.2: each video track has this box of 20 bytes.
              constexpr std::string_view video_header("\0\0\0\x14vmhd", 8);
              const BufferMap map(box);
              const std::string_view index = as_text(map.bytes());
              count = 0;
              for (std::size_t at = 0;
                   (at = index.find(video_header, at)) != std::string_view::npos; ++at) {
                ++count;
              }
              return GST_PAD_PROBE_OK;
            });
}

}  // namespace cammeta::dump
