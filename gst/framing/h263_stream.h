// H.263 byte streams, standard or from the 3000 series.
#pragma once

#include <cstdint>
#include <optional>

#include "bits/bytes.h"
#include "support/owners.h"

namespace cammeta {

// The offset of the first picture start code at or after `from`, or the size of `bytes`.
std::size_t find_h263_picture(Bytes bytes, std::size_t from = 0);

// Finds where a picture ends: at the next picture start code that is not part of its header.
class H263Scanner {
 public:
  // `bytes` starts at the picture and grows from call to call, until `is_final`.
  std::optional<std::size_t> find_end(Bytes bytes, bool is_final);

 private:
  std::size_t searched_ = 1;
};

struct PictureSize {
  int width = 0;  // 0 where the header does not say
  int height = 0;

  bool operator==(const PictureSize&) const = default;
};

struct H263Header {
  std::uint8_t temporal_reference = 0;
  bool is_intra = false;
  bool is_plus = false;  // H.263+
  PictureSize size;
  // What the temporal reference counts, in nanoseconds.
  std::int64_t tick = 1001 * GST_SECOND / 30000;
};

// Reads a standard header.
std::optional<H263Header> read_h263_header(Bytes frame);

// The size for `vivotek-picture-format` and `vivotek-extended-format`.
PictureSize vivotek_picture_size(std::uint32_t format,
                                 std::optional<std::uint32_t> extended_format);

// Writes what the header says into writable video/x-h263 caps.
void describe_h263(const H263Header& header, GstCaps* caps);

}  // namespace cammeta
