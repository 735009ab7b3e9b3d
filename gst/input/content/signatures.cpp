// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/content/signatures.h"

#include <gst/base/gsttypefindhelper.h>

#include <algorithm>
#include <string_view>

#include "bits/text.h"
#include "input/content/stream_start.h"
#include "input/element_choice.h"

namespace cammeta {
namespace {

using namespace std::string_view_literals;

constexpr const char* jpeg_caps = "image/jpeg";
constexpr const char* multipart_caps = "multipart/x-mixed-replace";
constexpr const char* program_stream_caps = "video/mpeg, systemstream=true";

constexpr auto jpeg_start = "\xFF\xD8\xFF"sv;
constexpr auto pack_header = "\0\0\1\xBA"sv;
constexpr std::size_t longest_part_header = 2048;

// pcap in microseconds and in nanoseconds, each in both byte orders, and pcapng.
constexpr std::string_view capture_magics[] = {"\xA1\xB2\xC3\xD4", "\xD4\xC3\xB2\xA1",
                                               "\xA1\xB2\x3C\x4D", "\x4D\x3C\xB2\xA1",
                                               "\x0A\x0D\x0D\x0A"};

// GStreamer has no typefinders for these playlists.
constexpr std::string_view playlist_magics[] = {
    "#EXTM3U", "\xEF\xBB\xBF#EXTM3U", "[playlist]", "ffconcat", "<asx", "<ASX"};
constexpr std::string_view playlist_types[] = {
    "application/x-hls", "application/dash+xml", "application/vnd.ms-sstr+xml",
    "application/smil",  "application/xspf+xml", "text/uri-list"};
constexpr const char* playlist_problem =
    "This is a playlist, which holds no video itself. Name the files or streams that it lists.";

struct InnerMark {
  const char* container;
  // Bytes that recur all through such a file.
  std::string_view bytes;
};

constexpr InnerMark inner_marks[] = {
    {"a Matroska", "\x1F\x43\xB6\x75"},
    {"a Matroska", "\x1C\x53\xBB\x6B"},
    {"an MP4", "moof\0\0\0\x10mfhd"sv},
    {"an AVI", "00dc"},
};

bool holds(Bytes bytes, std::string_view text) {
  return as_text(bytes).find(text) != std::string_view::npos;
}

bool holds_twice(Bytes bytes, std::string_view text) {
  const std::size_t first = as_text(bytes).find(text);
  return first != std::string_view::npos &&
         as_text(bytes).find(text, first + 1) != std::string_view::npos;
}

bool starts_with_any(Bytes bytes, std::span<const std::string_view> magics) {
  return std::ranges::any_of(magics, [&](auto magic) { return starts_with(bytes, magic); });
}

Content content_of(const char* caps, bool starts_late = false) {
  return {.caps = CapsPtr(gst_caps_from_string(caps)), .starts_late = starts_late};
}

bool can_read(const GstCaps* caps) {
  return container_elements_for(caps) || video_elements_for(caps) || framer_for(caps) ||
         media_type_of(caps) == multipart_caps;
}

// Cameras differ in their boundaries and some leave out the first, so a part's header is any text
// before a picture that has a boundary or ends in a blank line.
bool starts_with_part_header(Bytes head) {
  const std::string_view text = as_text(head).substr(0, longest_part_header);
  const auto is_text = [](char c) { return g_ascii_isprint(c) || g_ascii_isspace(c); };
  const std::size_t end = std::ranges::find_if_not(text, is_text) - text.begin();
  const std::string_view header = text.substr(0, end);
  return text.substr(end).starts_with(jpeg_start) && header.ends_with('\n') &&
         (header.ends_with("\n\n") || header.ends_with("\n\r\n") || trim(header).empty() ||
          trim(header).starts_with("--"));
}

// The three bytes that start a picture occur by chance in 16 MB of anything else, so this asks for
// a part's header before them, another picture's end, or two pictures with a usual first segment.
const char* find_jpeg_pictures(Bytes head) {
  if (holds(head, "\r\n\r\n\xFF\xD8\xFF") || holds(head, "\n\n\xFF\xD8\xFF")) return multipart_caps;
  if (holds(head, "\xFF\xD9\xFF\xD8\xFF")) return jpeg_caps;
  for (const char first_marker : "\xDB\xE0\xE1\xE2\xFE"sv) {
    if (holds_twice(head, std::string(jpeg_start) + first_marker)) return jpeg_caps;
  }
  return nullptr;
}

}  // namespace

std::optional<Content> recognize_by_magic(Bytes head) {
  // Behind large segments GStreamer is unsure of a JPEG, and may prefer what the segments hold.
  if (starts_with(head, jpeg_start)) return content_of(jpeg_caps);
  if (starts_with_any(head, capture_magics)) {
    return Content{.problem =
                       "This is a packet capture, which cammeta-dump reads. Save it to a file "
                       "first, or pipe it in.",
                   .is_capture = true};
  }
  if (starts_with_any(head, playlist_magics)) return Content{.problem = playlist_problem};
  if (starts_with_part_header(head)) return content_of(multipart_caps);
  return std::nullopt;
}

HeadExaminer::HeadExaminer(Bytes head)
    : head_(head),
      caps_(gst_type_find_helper_for_data(nullptr, head.data(), head.size(), &certainty_)) {}

std::optional<Content> HeadExaminer::recognize_start() const {
  // Containers come first, because the sizes that MP4 and Vivotek begin with can look like a start
  // code, and their payloads like a stream.
  const bool is_wrapped = caps_ && (container_elements_for(caps_.get()) || framer_for(caps_.get()));
  if (is_wrapped && certainty_ >= GST_TYPE_FIND_LIKELY) return typefinders_answer();
  if (starts_with(head_, pack_header)) return content_of(program_stream_caps);
  if (begins_with_start_code(head_)) {
    if (const auto start = find_stream_start(head_)) {
      Content content = content_of(start->caps, start->is_late);
      if (can_read(content.caps.get())) return content;
    }
  }
  if (certainty_ == GST_TYPE_FIND_MAXIMUM && !is_video(caps_.get())) return typefinders_answer();
  return std::nullopt;
}

std::optional<Content> HeadExaminer::search(const GstCaps* assumed) const {
  // An archive or a document may hold pictures, but is not a recording. The typefinders of sound
  // and video search as we do, and are often wrong about a stream's middle.
  const bool is_other_file = certainty_ >= GST_TYPE_FIND_LIKELY && !can_read(caps_.get()) &&
                             !media_type_of(caps_.get()).starts_with("audio/") &&
                             !media_type_of(caps_.get()).starts_with("video/");
  if (is_other_file) return typefinders_answer();
  if (assumed) {
    return Content{.caps = CapsPtr(gst_caps_copy(assumed)),
                   .starts_late = !begins_with_start_code(head_)};
  }

  if (holds_twice(head_, pack_header)) return content_of(program_stream_caps, true);
  if (const char* caps = find_jpeg_pictures(head_)) return content_of(caps, true);
  if (const auto start = find_stream_start(head_)) {
    Content content = content_of(start->caps, start->is_late);
    if (can_read(content.caps.get())) return content;
  }
  return std::nullopt;
}

Content HeadExaminer::last_resort() const {
  if (certainty_ >= GST_TYPE_FIND_LIKELY) return typefinders_answer();
  for (const InnerMark& mark : inner_marks) {
    const bool is_text = caps_ && media_type_of(caps_.get()).starts_with("text/");
    if (!is_text && holds(head_, mark.bytes)) return container_without_start(mark.container);
  }
  if (holds_mp4_index(head_)) return container_without_start("an MP4");
  // A weak guess at sound is what the typefinders make of any compressed bytes.
  if (!caps_ || media_type_of(caps_.get()).starts_with("audio/"))
    return {.problem = unknown_format};
  return typefinders_answer();
}

Content HeadExaminer::typefinders_answer() const {
  const std::string_view type = media_type_of(caps_.get());
  const bool is_text = type == "text/plain" || type == "application/xml";
  const bool has_playlist_root = holds(head_, "<MPD") || holds(head_, "<playlist");
  if (std::ranges::count(playlist_types, type) > 0 || (is_text && has_playlist_root)) {
    return {.problem = playlist_problem};
  }
  if (!can_read(caps_.get())) {
    return {.problem =
                "This is not video in a format that cameras put metadata in: it looks like " +
                std::string(type) + "."};
  }
  Content content{.caps = CapsPtr(gst_caps_copy(caps_.get()))};
  const VideoElements* codec = video_elements_for(caps_.get());
  // The start of an H.264 or H.265 stream has been looked for in vain.
  content.starts_late = codec && (codec->codec == Codec::h264 || codec->codec == Codec::h265);
  if (codec && codec->codec == Codec::mpeg4) content.starts_late = !begins_with_start_code(head_);
  return content;
}

bool holds_mp4_index(Bytes bytes) { return holds(bytes, "mvhd") && holds(bytes, "stbl"); }

Content container_without_start(const std::string& name) {
  return {.problem = "It looks like " + name +
                     " file that has lost its start, without which it cannot be read.",
          .is_unreadable_video = true};
}

}  // namespace cammeta
