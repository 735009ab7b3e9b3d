// SPDX-License-Identifier: LGPL-2.1-or-later
// Recognizes a byte stream from its first bytes, never from its name. The answer depends on the
// bytes alone, so that a file, a pipe and HTTP all get the same one.
#pragma once

#include <gst/gst.h>

#include <string>

#include "support/owners.h"

namespace cammeta {

struct Content {
  // A container or a codec that we have elements for, `image/jpeg` for pictures in a row, or
  // `multipart/x-mixed-replace`. Null if the stream cannot be read.
  CapsPtr caps;
  // Where there are no caps, a sentence that says why.
  std::string problem;
  // The problem is a recording that is damaged or cannot be opened, rather than something else
  // than video.
  bool is_unreadable_video = false;
  // It is pcap or pcapng. There are no caps.
  bool is_capture = false;
  // How many bytes precede the stream: zeros, or an HTTP header that was saved with it.
  guint64 offset = 0;
  // The stream has lost its start, and its first pictures cannot be read.
  bool starts_late = false;

  // Whether it is a bare stream of start codes, in which a long run of zeros is not data.
  bool is_elementary() const;
  // Whether a file must go through new_content_finder(). Otherwise its demuxer can pull from it.
  bool needs_finder() const { return offset > 0 || is_elementary(); }
};

class ContentRecognizer {
 public:
  // `assumed`, which may be null, replaces a guess: it is used when the stream has no clear start.
  explicit ContentRecognizer(const GstCaps* assumed = nullptr);

  // Returns true once the content is known, which takes at most a mebibyte after the offset.
  bool add(Bytes bytes);
  // Decides on what there is, at the end of the stream.
  void finish();

  Content& content() { return content_; }
  // The bytes that were added, from the content's offset on.
  Bytes head() const { return head_; }

 private:
  bool decide(bool is_at_end);
  bool drop_preamble(bool is_at_end);
  void drop(std::size_t size);

  CapsPtr assumed_;
  ByteVector head_;
  // How many of the fixed sizes of head have been examined.
  std::size_t sizes_tried_ = 0;
  bool has_http_header_ = false;
  Content content_;
};

// If the file cannot be read, the problem is the system's message.
Content recognize_file(const std::string& path, const GstCaps* assumed = nullptr);

}  // namespace cammeta
