// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/h263_scanner.h"

#include <algorithm>

#include "codecs/h263.h"
#include "vendors/vivotek/picture_header.h"

namespace cammeta {
namespace {

// How far the header would reach if the picture were Vivotek's and had all its windows.
std::size_t farthest_header_end(Bytes frame) {
  const std::string_view head = as_text(frame).substr(0, h263_text_offset + limits::text_bytes + 1);
  const std::size_t text_end = head.find('\0', h263_text_offset);
  return text_end == std::string_view::npos ? 0 : text_end + 1 + longest_h263_tail;
}

}  // namespace

std::optional<std::size_t> H263Scanner::find_end(Bytes bytes, bool is_final) {
  for (std::size_t at = h263::find_picture(bytes, searched_); at < bytes.size();
       at = h263::find_picture(bytes, searched_)) {
    // The end of the text and the windows can look like a start code, which must not end a picture.
    const std::size_t header_end = at + 1 < h263_text_offset ? 0 : farthest_header_end(bytes);
    if (at >= header_end || vivotek::has_whole_picture_header(bytes.first(at))) return at;
    if (header_end > bytes.size() && !is_final) {
      searched_ = at;
      return std::nullopt;
    }
    const Bytes head = bytes.first(std::min(header_end, bytes.size()));
    if (!vivotek::has_picture_header(head) || !vivotek::has_whole_picture_header(head)) return at;
    searched_ = at + 1;
  }
  searched_ =
      std::max(searched_, bytes.size() - std::min(bytes.size(), h263::start_code_bytes - 1));
  return std::nullopt;
}

}  // namespace cammeta
