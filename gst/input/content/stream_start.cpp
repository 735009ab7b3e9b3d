// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/content/stream_start.h"

#include <algorithm>
#include <string_view>

#include "codecs/nal.h"
#include "codecs/start_code.h"

namespace cammeta {
namespace {

// The bytes after a start code, up to the next one.
Bytes unit_at(Bytes bytes, std::size_t start_code) {
  const std::size_t begin = std::min(start_code + start_code_size, bytes.size());
  return bytes.subspan(begin, find_start_code(bytes, begin) - begin);
}

// H.264, table 7-1: a sequence parameter set with a profile_idc of annex A, and then a picture
// parameter set, an extension or SEI.
bool opens_h264(Bytes unit, Bytes next) {
  constexpr std::uint8_t profiles[] = {44, 66, 77, 83, 86, 88, 100, 110, 118, 122, 128, 244};
  constexpr std::uint8_t followers[] = {6, 8, 13, 15};
  return (unit[0] & 0x9F) == 7 && unit.size() > 3 && std::ranges::count(profiles, unit[1]) > 0 &&
         std::ranges::count(followers, next[0] & 0x9F) > 0;
}

// H.265, table 7-1: a video parameter set and a sequence parameter set, in the base layer.
bool opens_h265(Bytes unit, Bytes next) {
  return starts_with(unit, "\x40\x01") && starts_with(next, "\x42\x01");
}

template <Codec Video>
bool is_slice(Bytes unit) {
  return nal::is_slice(Video, nal::type(Video, unit[0]));
}

// ISO/IEC 14496-2, table 6-3: a video object, which is empty, and its layer. A stream that was
// copied from a container lacks those, so a picture after user data, a group or a picture will do.
bool opens_mpeg4(Bytes unit, Bytes next) {
  if (next[0] == 0xB6) return unit[0] == 0xB2 || unit[0] == 0xB3 || unit[0] == 0xB6;
  return unit.size() == 1 && unit[0] <= 0x1F && next[0] >> 4 == 2;
}

// ISO/IEC 13818-2, table 6-1: a sequence header, and its extension or a group of pictures.
bool opens_mpeg2(Bytes unit, Bytes next) {
  return unit[0] == 0xB3 && unit.size() > 8 && (next[0] == 0xB5 || next[0] == 0xB8);
}

struct CodecSignature {
  const char* caps;
  bool (*opens)(Bytes unit, Bytes next);
  // Recognizes a picture that the codec's parser would drop for coming before the headers.
  bool (*is_dropped)(Bytes unit);
};

constexpr CodecSignature signatures[] = {
    {"video/x-h264, stream-format=byte-stream", opens_h264, is_slice<Codec::h264>},
    {"video/x-h265, stream-format=byte-stream", opens_h265, is_slice<Codec::h265>},
    {"video/mpeg, systemstream=false, mpegversion=4, parsed=false", opens_mpeg4, nullptr},
    {"video/mpeg, systemstream=false, mpegversion=2, parsed=false", opens_mpeg2, nullptr},
};

template <typename Visit>
void for_each_unit(Bytes bytes, Visit visit) {
  for (std::size_t at = find_start_code(bytes); at < bytes.size();) {
    const Bytes unit = unit_at(bytes, at);
    if (!unit.empty() && !visit(unit)) return;
    at += start_code_size + unit.size();
  }
}

bool drops_a_picture(const CodecSignature& signature, Bytes before_headers) {
  bool drops = false;
  if (signature.is_dropped) {
    for_each_unit(before_headers,
                  [&](Bytes unit) { return !(drops = signature.is_dropped(unit)); });
  }
  return drops;
}

}  // namespace

std::optional<StreamStart> find_stream_start(Bytes bytes) {
  std::optional<StreamStart> start;
  Bytes previous;
  for_each_unit(bytes, [&](Bytes unit) {
    for (const CodecSignature& signature : signatures) {
      if (previous.empty() || !signature.opens(previous, unit)) continue;
      const Bytes before = bytes.first(previous.data() - bytes.data());
      start = {signature.caps,
               !begins_with_start_code(bytes) || drops_a_picture(signature, before)};
      return false;
    }
    previous = unit;
    return true;
  });
  return start;
}

bool begins_with_start_code(Bytes bytes) {
  const std::size_t first = as_text(bytes).find_first_not_of('\0');
  return first != std::string_view::npos && first >= 2 && bytes[first] == 1;
}

}  // namespace cammeta
