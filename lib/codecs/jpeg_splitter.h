// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the JPEG pictures in a byte stream that arrives in pieces.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "bits/bytes.h"

namespace cammeta::jpeg {

enum class Cut {
  // A picture's head runs up to its first scan, and so holds all of its metadata. Waiting for the
  // picture's end would delay a camera's record, and lose the last one of a file that is cut short.
  // Each head is closed with a start of scan, so that it reads as a picture.
  heads,
  // Whole pictures. One that lacks its end is dropped.
  pictures,
};

class Splitter {
 public:
  using Handler = std::function<void(Bytes piece)>;

  // In a multipart stream a picture starts a line, which tells it from the bytes of other parts.
  // Boundaries and lengths are not read, since cameras and relays get them wrong.
  Splitter(Cut cut, bool is_multipart)
      : cut_(cut), start_(is_multipart ? "\n\xFF\xD8\xFF" : "\xFF\xD8\xFF") {}

  void add(Bytes bytes, const Handler& on_piece);

  // Returns false if the stream ends inside a piece. Of a head, it then gives the whole segments.
  bool finish(const Handler& on_piece);

 private:
  bool find_start();
  std::optional<std::uint8_t> find_end();
  void emit(std::uint8_t last_marker, const Handler& on_piece);

  Cut cut_;
  std::string_view start_;
  std::string bytes_;
  // Where the current piece begins, and how far it has been read. Outside a piece, `at_` is how far
  // the search has come.
  std::optional<std::size_t> begin_;
  std::size_t at_ = 0;
};

struct Dimensions {
  int width = 0;
  int height = 0;
};

// The size in a picture's frame header (SOFn). Nothing if none comes before the first scan.
std::optional<Dimensions> dimensions_of(Bytes picture);

}  // namespace cammeta::jpeg
