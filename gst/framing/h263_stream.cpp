#include "framing/h263_stream.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "carriers/carriers.h"
#include "record/limits.h"
#include "vivotek/picture_header.h"

namespace cammeta {
namespace {

constexpr std::size_t picture_code_size = 3;
// A 3000-series header is a fixed part, the text with its zero byte, and at most this much more.
constexpr std::size_t text_offset = 12;
constexpr std::size_t longest_tail = 22;
constexpr unsigned extended_format_code = 7;

// How far the header would reach if the picture were Vivotek's and had all its windows.
std::size_t farthest_header_end(Bytes frame) {
  const std::string_view head = as_text(frame).substr(0, text_offset + limits::text_bytes + 1);
  const std::size_t text_end = head.find('\0', text_offset);
  return text_end == std::string_view::npos ? 0 : text_end + 1 + longest_tail;
}

bool has_whole_header(Bytes frame) { return vivotek::to_standard_h263(frame).has_value(); }

PictureSize standard_size(unsigned format) {
  constexpr PictureSize sizes[8] = {{},         {128, 96},  {176, 144},
                                    {352, 288}, {704, 576}, {1408, 1152}};
  return sizes[format];
}

void read_plus_type(BitReader& in, H263Header& header) {
  constexpr unsigned custom_format = 6;
  constexpr unsigned custom_pixel_shape = 15;
  constexpr std::int64_t clock_base = 1'800'000;
  unsigned format = 0;
  bool has_custom_clock = false;
  if (in.bits(3) == 1) {  // the optional part follows
    format = in.bits(3);
    has_custom_clock = in.flag();
    in.skip_bits(14);
  }
  header.is_plus = true;
  header.is_intra = in.bits(3) == 0;
  in.skip_bits(6);
  if (in.flag()) in.skip_bits(2);  // multipoint
  header.size = standard_size(format);
  if (format == custom_format) {
    const unsigned pixel_shape = in.bits(4);
    header.size.width = static_cast<int>(in.bits(9) + 1) * 4;
    in.skip_bits(1);
    header.size.height = static_cast<int>(in.bits(9)) * 4;
    if (pixel_shape == custom_pixel_shape) in.skip_bits(16);
  }
  if (has_custom_clock) {
    const std::int64_t conversion = in.flag() ? 1001 : 1000;
    header.tick = conversion * in.bits(7) * GST_SECOND / clock_base;
  }
}

}  // namespace

std::size_t find_h263_picture(Bytes bytes, std::size_t from) {
  const std::string_view text = as_text(bytes);
  for (std::size_t at = text.find('\0', from); at < text.size() && at + 2 < text.size();
       at = text.find('\0', at + 1)) {
    // The five bits after the 1 number a group of blocks, and only a picture has number 0.
    if (bytes[at + 1] == 0 && (bytes[at + 2] & 0xFC) == 0x80) return at;
  }
  return bytes.size();
}

std::optional<std::size_t> H263Scanner::find_end(Bytes bytes, bool is_final) {
  for (std::size_t at = find_h263_picture(bytes, searched_); at < bytes.size();
       at = find_h263_picture(bytes, searched_)) {
    // The end of the text and the windows can spell a start code.
    const std::size_t header_end = at + 1 < text_offset ? 0 : farthest_header_end(bytes);
    if (at >= header_end || has_whole_header(bytes.first(at))) return at;
    if (header_end > bytes.size() && !is_final) {
      searched_ = at;
      return std::nullopt;
    }
    const Bytes head = bytes.first(std::min(header_end, bytes.size()));
    if (!vivotek::has_picture_header(head) || !has_whole_header(head)) return at;
    searched_ = at + 1;
  }
  searched_ = std::max(searched_, bytes.size() - std::min(bytes.size(), picture_code_size - 1));
  return std::nullopt;
}

std::optional<H263Header> read_h263_header(Bytes frame) {
  BitReader in(frame);
  H263Header header;
  const bool starts = in.bits(h263_start_code_bits) == h263_start_code;
  header.temporal_reference = in.u8();
  const bool markers = in.bits(2) == 0b10;
  in.skip_bits(3);  // split screen, document camera, freeze release
  if (const unsigned format = in.bits(3); format == extended_format_code) {
    read_plus_type(in, header);
  } else {
    header.size = standard_size(format);
    header.is_intra = !in.flag();
  }
  return starts && markers && in.ok() ? std::optional(header) : std::nullopt;
}

PictureSize vivotek_picture_size(std::uint32_t format,
                                 std::optional<std::uint32_t> extended_format) {
  // QSIF, QCIF, CIF, SIF, QCMOS, CMOS
  constexpr PictureSize sizes[] = {{},         {176, 120}, {176, 144}, {352, 288},
                                   {352, 240}, {160, 120}, {320, 240}};
  // NTSC D1 and half D1, PAL D1 and half D1, VGA
  constexpr PictureSize extended[] = {{704, 480}, {704, 240}, {704, 576}, {704, 288}, {640, 480}};
  if (format < std::size(sizes)) return sizes[format];
  return extended_format && *extended_format < std::size(extended) ? extended[*extended_format]
                                                                   : PictureSize{};
}

void describe_h263(const H263Header& header, GstCaps* caps) {
  gst_caps_set_simple(caps, "variant", G_TYPE_STRING, "itu", "h263version", G_TYPE_STRING,
                      header.is_plus ? "h263p" : "h263", "parsed", G_TYPE_BOOLEAN, TRUE, nullptr);
  if (header.size.width > 0 && header.size.height > 0) {
    gst_caps_set_simple(caps, "width", G_TYPE_INT, header.size.width, "height", G_TYPE_INT,
                        header.size.height, nullptr);
  }
}

}  // namespace cammeta
