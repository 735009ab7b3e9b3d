// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/container/provenance.h"

#include <string_view>

#include "support/owners.h"

namespace cammeta::clipsink {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view mark_prefix = "cammeta camera sha256=";

// These bytes are in users' files, so they are spelt out and not taken from the muxers.
constexpr auto mp4_file_type =
    "\0\0\0\x1C"
    "ftypmp42\0\0\0\0mp42isomiso6"sv;
constexpr auto mp4_while_open =
    "\0\0\0\x10"
    "free"sv;
constexpr auto mp4_when_finished = "\0\0\0\x01mdat"sv;
constexpr auto mp4_movie_header = "moov\0\0\0\x78mvhd"sv;

constexpr auto ebml_header_id = "\x1A\x45\xDF\xA3"sv;
constexpr auto segment_with_long_size = "\x18\x53\x80\x67\x01"sv;
constexpr auto unknown_segment_size = "\xFF\xFF\xFF\xFF\xFF\xFF\xFF"sv;
constexpr auto muxing_and_writing_app =
    "\x4D\x80\x87"
    "cammeta\x57\x41\x8F"
    "cammetaclipsink"sv;

// No other muxer leaves the header of a fragmented movie at the start of its `mdat`.
Provenance mp4_provenance(std::string_view head) {
  if (head.find(mp4_movie_header) == head.npos) return Provenance::foreign;
  head.remove_prefix(mp4_file_type.size());
  if (head.starts_with(mp4_when_finished)) return Provenance::finished;
  return head.starts_with(mp4_while_open) ? Provenance::unfinished : Provenance::foreign;
}

Provenance matroska_provenance(std::string_view head) {
  const std::size_t segment = head.find(segment_with_long_size);
  if (segment == head.npos || head.find(muxing_and_writing_app) == head.npos)
    return Provenance::foreign;
  head.remove_prefix(segment + segment_with_long_size.size());
  return head.starts_with(unknown_segment_size) ? Provenance::unfinished : Provenance::finished;
}

}  // namespace

// A hash has one length and one alphabet, whatever text the camera has as its id.
std::string camera_mark(const std::string& camera_id) {
  if (camera_id.empty()) return "";
  const StringPtr hash(g_compute_checksum_for_string(G_CHECKSUM_SHA256, camera_id.c_str(), -1));
  return std::string(mark_prefix) + hash.get();
}

Provenance provenance_of(Bytes head, const std::string& camera_id) {
  const std::string_view text = as_text(head);
  const std::size_t mark = text.find(mark_prefix);
  if (mark != text.npos &&
      (camera_id.empty() || !text.substr(mark).starts_with(camera_mark(camera_id)))) {
    return Provenance::foreign;
  }
  if (text.starts_with(mp4_file_type)) return mp4_provenance(text);
  return text.starts_with(ebml_header_id) ? matroska_provenance(text) : Provenance::foreign;
}

}  // namespace cammeta::clipsink
