// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/content/content.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <string_view>

#include "input/content/signatures.h"
#include "input/element_choice.h"

namespace cammeta {
namespace {

// GStreamer's typefinders answer differently for more bytes, so they are asked at fixed sizes and
// not whenever a buffer arrives. The last leaves room for a start in the middle of a large picture.
constexpr std::size_t head_sizes[] = {2 << 10, 16 << 10, 64 << 10, 256 << 10, 1024 << 10};
// From this size on, a stream with no clear start is searched. Vivotek's typefinder needs as much
// to find its packets, whose payloads would otherwise be taken for the stream itself.
constexpr std::size_t search_size = 256 << 10;

constexpr std::size_t longest_http_header = 64 << 10;
// Fewer zeros than this may belong to the stream.
constexpr std::size_t shortest_padding = 1024;
constexpr std::size_t zeros_of_start_code = 3;

// The size of the header with its blank line, or 0 if that has not come.
std::size_t http_header_size(std::string_view text) {
  const std::size_t with_returns = text.find("\r\n\r\n");
  const std::size_t bare = text.substr(0, with_returns).find("\n\n");
  return bare != std::string_view::npos           ? bare + 2
         : with_returns != std::string_view::npos ? with_returns + 4
                                                  : 0;
}

// An MP4 has its index at its end, which is all that tells one whose start is gone.
bool ends_with_mp4_index(FILE* file) {
  ByteVector tail(head_sizes[std::size(head_sizes) - 1]);
  if (fseeko(file, -std::ssize(tail), SEEK_END) != 0 && fseeko(file, 0, SEEK_SET) != 0) {
    return false;
  }
  tail.resize(std::fread(tail.data(), 1, tail.size(), file));
  return holds_mp4_index(tail);
}

Content system_error() { return {.problem = g_strerror(errno), .is_unreadable_video = true}; }

}  // namespace

bool Content::is_elementary() const {
  return caps && is_video(caps.get()) && media_type_of(caps.get()) != "image/jpeg" &&
         !container_elements_for(caps.get());
}

ContentRecognizer::ContentRecognizer(const GstCaps* assumed)
    : assumed_(assumed ? gst_caps_copy(assumed) : nullptr) {}

bool ContentRecognizer::add(Bytes bytes) {
  append(head_, bytes);
  return decide(false);
}

void ContentRecognizer::finish() { decide(true); }

bool ContentRecognizer::decide(bool is_at_end) {
  if (!drop_preamble(is_at_end)) return false;

  std::optional<Content> found = recognize_by_magic(head_);
  if (!found && is_at_end && as_text(head_).find_first_not_of('\0') == std::string_view::npos) {
    found = Content{.problem = has_http_header_ ? "It holds an HTTP header and nothing else."
                               : head_.empty()  ? "The file is empty."
                                                : "It holds nothing but zeros."};
  }
  for (; !found; ++sizes_tried_) {
    const std::size_t size = head_sizes[sizes_tried_];
    if (head_.size() < size && !is_at_end) return false;
    const Bytes head = Bytes(head_).first(std::min(size, head_.size()));
    const bool is_last = head.size() < size || sizes_tried_ + 1 == std::size(head_sizes);
    const HeadExaminer examiner(head);
    found = examiner.recognize_start();
    if (!found && (is_last || size >= search_size)) found = examiner.search(assumed_.get());
    if (!found && is_last) found = examiner.last_resort();
  }
  found->offset = content_.offset;
  content_ = std::move(*found);
  return true;
}

// Returns false while more bytes are needed to see where the stream starts.
bool ContentRecognizer::drop_preamble(bool is_at_end) {
  // curl -i saves one header for each redirect and login.
  while (starts_with(head_, "HTTP/")) {
    const std::size_t size = http_header_size(as_text(head_).substr(0, longest_http_header));
    if (size == 0) return is_at_end || head_.size() >= longest_http_header;
    has_http_header_ = true;
    drop(size);
  }
  const std::size_t zeros = std::min(as_text(head_).find_first_not_of('\0'), head_.size());
  if (zeros == head_.size()) {
    // Enough are kept for the run to count as padding when its end comes.
    if (zeros > shortest_padding) drop(zeros - shortest_padding);
    return is_at_end;
  }
  if (zeros >= shortest_padding) drop(zeros - (head_[zeros] == 1 ? zeros_of_start_code : 0));
  return true;
}

void ContentRecognizer::drop(std::size_t size) {
  head_.erase(head_.begin(), head_.begin() + static_cast<std::ptrdiff_t>(size));
  content_.offset += size;
}

Content recognize_file(const std::string& path, const GstCaps* assumed) {
  const Owned<FILE, std::fclose> file(std::fopen(path.c_str(), "rbe"));
  if (!file) return system_error();
  ContentRecognizer recognizer(assumed);
  std::array<std::uint8_t, 16 << 10> block;
  for (bool is_known = false; !is_known;) {
    const std::size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (std::ferror(file.get()) != 0) return system_error();
    if (size == 0) recognizer.finish();
    is_known = size == 0 || recognizer.add(Bytes(block).first(size));
  }

  Content& content = recognizer.content();
  if (content.problem == unknown_format && ends_with_mp4_index(file.get())) {
    return container_without_start("an MP4");
  }
  return std::move(content);
}

}  // namespace cammeta
