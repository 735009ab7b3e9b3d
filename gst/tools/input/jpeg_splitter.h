// Finds the heads of the JPEG pictures in a byte stream.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "bits/bytes.h"

namespace cammeta::dump {

// A head runs up to the first scan, and so holds all metadata. jpegparse and multipartdemux wait
// for a picture's end, which delays a camera's record and loses that of a file that is cut short.
class JpegSplitter {
 public:
  using Handler = std::function<void(Bytes head)>;

  // In a multipart stream a picture starts a line, which tells it from other parts' bytes.
  explicit JpegSplitter(bool is_multipart)
      : start_(is_multipart ? "\n\xFF\xD8\xFF" : "\xFF\xD8\xFF") {}

  void add(Bytes bytes, const Handler& on_head);

  // Gives the whole segments of a head that the stream ends in. False if there is such a head.
  bool finish(const Handler& on_head);

 private:
  bool find_start();
  bool find_scan();
  void emit(const Handler& on_head);

  std::string_view start_;
  std::string bytes_;
  // Where the current head begins, and how far it has been read. Outside a head, `at_` is how far
  // the search has come.
  std::optional<std::size_t> head_;
  std::size_t at_ = 0;
};

}  // namespace cammeta::dump
