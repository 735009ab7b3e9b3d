// SPDX-License-Identifier: LGPL-2.1-or-later

#include "capture/rtsp_connection.h"

#include <strings.h>

#include <algorithm>

#include "bits/bit_reader.h"
#include "bits/text.h"

namespace cammeta::capture {
namespace {

constexpr auto npos = std::string_view::npos;

// Once this many later segments have come, a missing segment is taken to be lost.
constexpr std::size_t most_early = 128;
constexpr std::size_t largest_message = 32 * 1024;

// A response starts with this word, and the first line of a request ends with it.
constexpr std::string_view protocol = "RTSP/1.0";

// An interleaved packet follows a dollar sign, a channel of 8 bits and a length of 16.
constexpr std::size_t frame_header_size = 4;
// An empty receiver report is the shortest packet of RTP or RTCP.
constexpr std::size_t shortest_packet = 8;

std::size_t frame_size(std::string_view text) {
  return frame_header_size + BitReader(as_bytes(text.substr(2))).u16();
}

// Any channel and any length are valid, so about one in a thousand random bytes passes this test.
bool looks_like_frame(std::string_view text) {
  BitReader in(as_bytes(text));
  const bool has_dollar = in.u8() == '$';
  in.u8();  // channel
  return has_dollar && in.u16() >= shortest_packet && in.bits(2) == 2;
}

// What looks like a frame is believed when it ends with the data so far, or where another unit
// starts. Returns nothing while the bytes that tell have yet to come.
std::optional<bool> is_frame(std::string_view text, bool is_at_end) {
  if (!looks_like_frame(text)) return false;
  const std::size_t size = frame_size(text);
  if (text.size() == size) return true;
  if (text.size() < size + protocol.size()) {
    return is_at_end ? std::optional(text.size() > size) : std::nullopt;
  }
  return looks_like_frame(text.substr(size)) || text.substr(size).starts_with(protocol);
}

std::size_t content_length(std::string_view header) {
  constexpr std::string_view name = "content-length";
  while (!header.empty()) {
    std::string_view line = take_until(header, '\n');
    const std::string_view key = take_until(line, ':');
    if (key.size() == name.size() && strncasecmp(key.data(), name.data(), key.size()) == 0) {
      return parse_integer<std::uint32_t>(trim(line)).value_or(0);
    }
  }
  return 0;
}

}  // namespace

void RtspConnection::add(const Packet& segment, const Handlers& handlers) {
  if (segment.payload.empty()) return;
  if (!position_) position_ = segment.sequence;
  const auto ahead =
      static_cast<std::int32_t>(segment.sequence - static_cast<std::uint32_t>(*position_));
  if (ahead > 0 && is_rtsp_) {
    early_[*position_ + ahead].assign(segment.payload.begin(), segment.payload.end());
  } else {
    take(*position_ + ahead, segment.payload, handlers);
  }
  take_early(most_early, handlers);
}

void RtspConnection::finish(const Handlers& handlers) {
  take_early(0, handlers);
  read_units(true, handlers);
}

void RtspConnection::take_early(std::size_t keep, const Handlers& handlers) {
  while (!early_.empty() && (early_.begin()->first <= position_ || early_.size() > keep)) {
    const auto first = early_.extract(early_.begin());
    take(first.key(), first.mapped(), handlers);
  }
}

void RtspConnection::take(std::int64_t position, Bytes bytes, const Handlers& handlers) {
  const std::int64_t repeated = position_.value_or(position) - position;
  if (repeated >= std::ssize(bytes)) return;
  if (repeated < 0) {
    read_units(true, handlers);
    unread_.clear();
    in_step_ = false;
  }
  unread_ += as_text(bytes.subspan(std::max<std::int64_t>(repeated, 0)));
  position_ = position + std::ssize(bytes);
  read_units(false, handlers);
}

// `is_at_end` says that the bytes which follow `unread_` will never come.
void RtspConnection::read_units(bool is_at_end, const Handlers& handlers) {
  std::string_view text = unread_;
  while (const std::size_t size = read_unit(text, is_at_end, handlers)) text.remove_prefix(size);
  unread_.erase(0, unread_.size() - text.size());
}

// Returns how many bytes it has read or passed over, which is none if it needs more.
std::size_t RtspConnection::read_unit(std::string_view text, bool is_at_end,
                                      const Handlers& handlers) {
  if (text.size() < protocol.size()) return 0;

  const std::optional<bool> has_frame = in_step_ ? text[0] == '$' : is_frame(text, is_at_end);
  if (!has_frame) return 0;
  if (*has_frame) {
    const std::size_t size = frame_size(text);
    if (text.size() < size) return 0;
    in_step_ = is_rtsp_ = true;
    handlers.on_packet(as_bytes(text.substr(0, size).substr(frame_header_size)));
    return size;
  }

  if (text.starts_with(protocol)) {
    const std::size_t end = text.substr(0, largest_message).find("\r\n\r\n");
    if (end == npos) return text.size() < largest_message ? 0 : largest_message;
    const std::size_t body = end + 4;
    const std::size_t length = std::min(content_length(text.substr(0, end)), largest_message);
    if (text.size() < body + length) return 0;
    in_step_ = is_rtsp_ = true;
    handlers.on_body(text.substr(body, length));
    return body + length;
  }

  in_step_ = false;
  const auto may_start_unit = [](char c) { return c == '$' || c == protocol[0]; };
  return std::find_if(text.begin() + 1, text.end(), may_start_unit) - text.begin();
}

}  // namespace cammeta::capture
