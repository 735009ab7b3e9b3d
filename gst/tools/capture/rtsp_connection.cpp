#include "tools/capture/rtsp_connection.h"

#include <glib.h>

#include <algorithm>

#include "bits/bit_reader.h"
#include "bits/text.h"

namespace cammeta::dump {
namespace {

constexpr auto npos = std::string_view::npos;

// With more segments than this behind it, a missing one is not going to be sent again.
constexpr std::size_t most_early = 128;
constexpr std::size_t largest_message = 32 * 1024;

// A response starts with it, and the first line of a request ends with it.
constexpr std::string_view protocol = "RTSP/1.0";

// $, the channel and the length
constexpr std::size_t frame_header_size = 4;

// Strict enough to be rare among the bytes of a picture.
bool looks_like_frame(std::string_view text) {
  BitReader in(as_bytes(text));
  const bool starts = in.u8() == '$' && in.u8() < 16;
  const std::size_t length = in.u16();
  return starts && length >= 12 && length <= 9000 && (in.u8() & 0xCF) == 0x80;
}

std::size_t content_length(std::string_view header) {
  constexpr std::string_view name = "content-length";
  while (!header.empty()) {
    std::string_view line = take_until(header, '\n');
    const std::string_view key = take_until(line, ':');
    if (key.size() == name.size() &&
        g_ascii_strncasecmp(key.data(), name.data(), key.size()) == 0) {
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

void RtspConnection::finish(const Handlers& handlers) { take_early(0, handlers); }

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
    unread_.clear();
    in_step_ = false;
  }
  unread_ += as_text(bytes.subspan(std::max<std::int64_t>(repeated, 0)));
  position_ = position + std::ssize(bytes);

  std::string_view text = unread_;
  while (const std::size_t size = read_unit(text, handlers)) text.remove_prefix(size);
  unread_.erase(0, unread_.size() - text.size());
}

// Returns how many bytes it has read or passed over: none if it needs more.
std::size_t RtspConnection::read_unit(std::string_view text, const Handlers& handlers) {
  if (text.size() < protocol.size()) return 0;

  if (in_step_ ? text[0] == '$' : looks_like_frame(text)) {
    const std::size_t length = BitReader(as_bytes(text.substr(2))).u16();
    if (text.size() < frame_header_size + length) return 0;
    in_step_ = is_rtsp_ = true;
    handlers.on_packet(as_bytes(text.substr(frame_header_size, length)));
    return frame_header_size + length;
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

}  // namespace cammeta::dump
