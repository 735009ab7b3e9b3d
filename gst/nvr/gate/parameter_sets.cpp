#include "nvr/gate/parameter_sets.h"

#include <array>
#include <string_view>

#include "bits/bit_reader.h"
#include "carriers/nal.h"

namespace cammeta::gate {
namespace {

// Parameter sets are small and come first in their frame.
constexpr gsize scanned_bytes = 8192;
constexpr std::size_t max_sets = 64;
constexpr std::string_view start_code{"\0\0\1", 3};

namespace h264 {
constexpr unsigned sps = 7, pps = 8, delimiter = 9;
unsigned type(std::uint8_t header) { return nal::type(Carrier::h264_sei, header); }
}  // namespace h264

namespace h265 {
constexpr unsigned vps = 32, sps = 33, pps = 34, delimiter = 35;
unsigned type(std::uint8_t header) { return nal::type(Carrier::h265_sei, header); }
}  // namespace h265

namespace mpeg4 {
constexpr unsigned last_object = 0x1F, last_layer = 0x2F, sequence = 0xB0, group = 0xB3,
                   visual_object = 0xB5, vop = 0xB6;
}

// A PPS begins with its id, as an Exp-Golomb number of at most 255.
unsigned pps_id(Bytes payload) {
  BitReader reader(payload);
  unsigned zeros = 0;
  while (zeros < 8 && !reader.flag()) ++zeros;
  return (1U << zeros) - 1 + reader.bits(zeros);
}

}  // namespace

void ParameterSets::observe(const Item& item) {
  if (const GstCaps* caps = as_caps(item)) {
    set_caps(caps);
  } else if (as_buffer(item) && codec_ != Codec::other) {
    scan(as_buffer(item));
  }
}

void ParameterSets::set_caps(const GstCaps* caps) {
  const GstStructure* structure = gst_caps_get_structure(caps, 0);
  const std::string_view name = gst_structure_get_name(structure);
  const char* stated_format = gst_structure_get_string(structure, "stream-format");
  const std::string_view format = stated_format ? stated_format : "";
  gint version = 0;
  gst_structure_get_int(structure, "mpegversion", &version);

  Codec codec = Codec::other;
  if (name == "video/x-h264") codec = Codec::h264;
  if (name == "video/x-h265") codec = Codec::h265;
  if (name == "video/x-divx" || (name == "video/mpeg" && version == 4)) codec = Codec::mpeg4;
  // These have their sets in the caps.
  if (format == "avc" || format == "hvc1") codec = Codec::other;
  if (codec != codec_) clear();
  codec_ = codec;

  length_size_ = 0;
  if (format == "avc3" || format == "hev1") {
    std::uint8_t size_minus_one = 3;
    const GValue* data = gst_structure_get_value(structure, "codec_data");
    if (data && GST_VALUE_HOLDS_BUFFER(data)) {
      gst_buffer_extract(gst_value_get_buffer(data), format == "avc3" ? 4 : 21, &size_minus_one, 1);
    }
    length_size_ = (size_minus_one & 3U) + 1;
  }
}

bool ParameterSets::is_picture(std::uint8_t header) const {
  if (codec_ == Codec::h265) return nal::is_slice(Carrier::h265_sei, h265::type(header));
  if (codec_ == Codec::mpeg4) return header == mpeg4::vop || header == mpeg4::group;
  return nal::is_slice(Carrier::h264_sei, h264::type(header));
}

void ParameterSets::scan(GstBuffer* buffer) {
  // A copy of the start, since mapping would merge all of the buffer's memories.
  std::array<std::uint8_t, scanned_bytes> copy;
  const Bytes bytes(copy.data(), gst_buffer_extract(buffer, 0, copy.data(), copy.size()));
  const bool whole = bytes.size() == gst_buffer_get_size(buffer);
  own_sets_.clear();
  delimiter_end_ = 0;

  std::size_t at = length_size_ > 0 ? 0 : as_text(bytes).find(start_code);
  const std::size_t prefix = length_size_ > 0 ? length_size_ : start_code.size();
  while (at < bytes.size() && at + prefix < bytes.size() && !is_picture(bytes[at + prefix])) {
    const std::size_t start = at + prefix;
    at = length_size_ > 0 ? start + BitReader(bytes.subspan(at)).bits(length_size_ * 8)
                          : as_text(bytes).find(start_code, start + 1);
    if (at > bytes.size() && !(whole && length_size_ == 0)) break;
    Bytes unit = bytes.subspan(start, std::min(at, bytes.size()) - start);
    // A zero before a start code is padding, but MPEG-4's 00 is a start code's own last byte.
    while (length_size_ == 0 && unit.size() > 1 && unit.back() == 0) {
      unit = unit.first(unit.size() - 1);
    }
    if (unit.empty()) continue;
    if ((codec_ == Codec::h264 && h264::type(unit[0]) == h264::delimiter) ||
        (codec_ == Codec::h265 && h265::type(unit[0]) == h265::delimiter)) {
      delimiter_end_ = start + unit.size();
    }
    remember(unit);
  }

  for (const auto& [key, unit] : own_sets_) {
    if (sets_.size() < max_sets || sets_.contains(key)) sets_[key] = unit;
  }
}

void ParameterSets::remember(Bytes unit) {
  const auto keep = [&](unsigned rank, unsigned id) {
    own_sets_[{rank, id}].assign(unit.begin(), unit.end());
  };
  // The ids of other sets lie deep inside them, so their place in the frame stands in.
  const auto keep_next = [&](unsigned rank) {
    unsigned place = 0;
    while (place < max_sets && own_sets_.contains({rank, place})) ++place;
    keep(rank, place);
  };
  if (codec_ == Codec::h264) {
    const unsigned type = h264::type(unit[0]);
    if (type == h264::sps) keep_next(type);
    if (type == h264::pps) keep(type, pps_id(unit.subspan(1)));
  } else if (codec_ == Codec::h265) {
    const unsigned type = h265::type(unit[0]);
    if (type == h265::vps || type == h265::sps) keep_next(type);
    if (type == h265::pps && unit.size() > 2) keep(type, pps_id(unit.subspan(2)));
  } else if (unit[0] == mpeg4::sequence) {
    keep(0, 0);
  } else if (unit[0] == mpeg4::visual_object) {
    keep(1, 0);
  } else if (unit[0] <= mpeg4::last_layer) {
    keep(unit[0] <= mpeg4::last_object ? 2 : 3, 0);
  }
}

void ParameterSets::complete(Item& key_frame) const {
  if (own_sets_.size() >= sets_.size()) return;
  ByteVector bytes;
  for (const auto& [key, unit] : sets_) {
    for (unsigned left = length_size_; left > 0; --left) {
      bytes.push_back(static_cast<std::uint8_t>(unit.size() >> (left - 1) * 8));
    }
    if (length_size_ == 0 && codec_ != Codec::mpeg4) bytes.push_back(0);
    if (length_size_ == 0) append(bytes, as_bytes(start_code));
    append(bytes, unit);
  }

  GstBuffer* frame = as_buffer(key_frame);
  GstBuffer* completed = gst_buffer_new();
  gst_buffer_copy_into(completed, frame, GST_BUFFER_COPY_METADATA, 0, -1);
  gst_buffer_copy_into(completed, frame, GST_BUFFER_COPY_MEMORY, 0, delimiter_end_);
  completed = gst_buffer_append(completed, gst_buffer_new_memdup(bytes.data(), bytes.size()));
  gst_buffer_copy_into(completed, frame, GST_BUFFER_COPY_MEMORY, delimiter_end_, -1);
  GST_BUFFER_FLAG_SET(completed, GST_BUFFER_FLAG_HEADER);
  key_frame = take_item(completed);
}

}  // namespace cammeta::gate
