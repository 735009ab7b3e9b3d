// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/input/container_layouts.h"

#include <algorithm>
#include <bit>
#include <map>
#include <string_view>
#include <utility>

#include "bits/bit_reader.h"
#include "input/element_choice.h"

namespace cammeta::dump {
namespace {

using namespace std::string_view_literals;
using Kind = ContainerUnit::Kind;

constexpr ContainerUnit invalid;
constexpr ContainerUnit rest_of_file{.kind = Kind::sound, .runs_to_end = true};

bool is_fourcc(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return g_ascii_isprint(c); });
}

Kind kind_of(bool starts_a_file) { return starts_a_file ? Kind::starts_a_file : Kind::sound; }

// ISO/IEC 14496-12, section 4.2. Only the top level is walked.
class Mp4Layout final : public ContainerLayout {
 public:
  ContainerUnit read(Bytes header) override {
    BitReader in(header);
    std::uint64_t size = in.u32();
    const std::string_view type = as_text(in.bytes(4));
    if (size == 1) size = in.u64();
    if (!is_fourcc(type) || (size > 0 && size < 8)) return invalid;
    is_in_index_ = type == "moov";
    has_index_ |= is_in_index_;
    return size == 0 ? rest_of_file : ContainerUnit{kind_of(type == "ftyp"), size};
  }

  bool lacks_index(bool is_last_cut) const override {
    return !has_index_ || (is_last_cut && is_in_index_);
  }

 private:
  bool has_index_ = false;
  bool is_in_index_ = false;
};

// RFC 8794, section 4, and the element IDs of RFC 9559, down to the children of a cluster.
class MatroskaLayout final : public ContainerLayout {
 public:
  ContainerUnit read(Bytes header) override {
    constexpr std::uint32_t ebml = 0x1A45DFA3;
    constexpr std::uint32_t segment = 0x18538067;
    constexpr std::uint32_t cluster = 0x1F43B675;
    constexpr std::uint32_t others[] = {
        0x114D9B74, 0x1549A966, 0x1654AE6B, 0x1C53BB6B, 0x1941A469, 0x1043A770, 0x1254C367, 0xEC,
        0xBF,       0xE7,       0xA7,       0xAB,       0xA3,       0xA0,       0xAF,       0x5854};

    const unsigned id_length = std::countl_zero(header[0]) + 1;
    if (id_length > 4) return invalid;
    const std::uint32_t id = BitReader(header).bits(id_length * 8);
    const unsigned size_length = std::countl_zero(header[id_length]) + 1;
    if (size_length > 8) return invalid;
    const std::uint64_t unknown_size = (std::uint64_t{1} << 7 * size_length) - 1;
    const std::uint64_t size =
        BitReader(header.subspan(id_length)).u64() >> (64 - 8 * size_length) & unknown_size;

    const std::uint64_t header_size = id_length + size_length;
    if (id == segment || id == cluster) {
      return {Kind::sound, header_size, size == unknown_size ? 0 : header_size + size};
    }
    if (id != ebml && std::ranges::count(others, id) == 0) return invalid;
    return {kind_of(id == ebml), header_size + size};
  }
};

// Microsoft's AVI RIFF File Reference, with OpenDML's further RIFF chunks of the type AVIX.
class AviLayout final : public ContainerLayout {
 public:
  ContainerUnit read(Bytes header) override {
    // A chunk of odd size is followed by a byte of padding, which some files leave out at the end.
    if (std::exchange(is_padded_, false)) return {Kind::sound, 1};
    const std::string_view id = as_text(header.first(4));
    const std::uint64_t size = little_endian(header.subspan(4, 4));
    const std::string_view form = as_text(header.subspan(8, 4));
    if (!is_fourcc(id)) return invalid;
    if (id == "RIFF" || (id == "LIST" && form == "movi")) {
      // A writer that cannot seek leaves the size at its largest.
      return {kind_of(form == "AVI "), 12, size == G_MAXUINT32 ? 0 : 8 + size};
    }
    is_padded_ = size % 2 != 0;
    return {Kind::sound, 8 + size};
  }

 private:
  bool is_padded_ = false;
};

// Adobe's Video File Format Specification 10.1, annex E. Each unit is followed by its size again.
class FlvLayout final : public ContainerLayout {
 public:
  ContainerUnit read(Bytes header) override {
    if (starts_with(header, "FLV")) {
      return {Kind::starts_a_file, std::uint64_t{BitReader(header.subspan(5)).u32()} + 4};
    }
    const unsigned type = header[0] & 0xDFU;
    if (type != 8 && type != 9 && type != 18) return invalid;
    return {Kind::sound, 11 + std::uint64_t{BitReader(header.subspan(1)).bits(24)} + 4};
  }
};

// The top-level objects of the ASF specification, each known by the start of its GUID.
class AsfLayout final : public ContainerLayout {
 public:
  ContainerUnit read(Bytes header) override {
    constexpr std::uint32_t file_header = 0x75B22630;
    constexpr std::uint32_t data = 0x75B22636;
    constexpr std::uint32_t indexes[] = {0x33000890, 0xD6E229D3, 0xFEB103F8, 0x3CB73FD0};
    constexpr std::uint64_t empty_data_size = 50;

    const std::uint64_t guid = little_endian(header.first(4));
    const std::uint64_t size = little_endian(header.subspan(16, 8));
    if (guid == data && size <= empty_data_size) return rest_of_file;
    const bool is_known =
        guid == file_header || guid == data || std::ranges::count(indexes, guid) > 0;
    return is_known && size >= unit_header_size ? ContainerUnit{kind_of(guid == file_header), size}
                                                : invalid;
  }
};

// ISO/IEC 13818-1, section 2.4.3.2.
class TransportStreamLayout final : public ContainerLayout {
 public:
  explicit TransportStreamLayout(const GstCaps* caps) {
    gst_structure_get_int(gst_caps_get_structure(caps, 0), "packetsize", &packet_size_);
  }

  ContainerUnit read(Bytes header) override {
    constexpr int with_time_code = 192;
    constexpr unsigned first_stream_pid = 0x20;
    constexpr unsigned null_pid = 0x1FFF;

    BitReader in(header.subspan(packet_size_ == with_time_code ? 4 : 0));
    const bool is_in_sync = in.u8() == 0x47;
    const bool has_error = in.flag();
    in.skip_bits(2);  // payload unit start, priority
    const unsigned pid = in.bits(13);
    in.skip_bits(2);  // scrambling
    const bool has_adaptation = in.flag();
    const bool has_payload = in.flag();
    const unsigned counter = in.bits(4);
    const bool announces_gap = has_adaptation && in.u8() > 0 && in.flag();
    if (!is_in_sync || has_error) return invalid;

    ContainerUnit unit{Kind::sound, static_cast<std::uint64_t>(packet_size_)};
    if (has_payload && pid >= first_stream_pid && pid != null_pid) {
      unsigned& last = counters_.try_emplace(pid, counter).first->second;
      // A packet may be sent twice.
      if ((counter - last) % 16 > 1 && !announces_gap) unit.kind = Kind::follows_a_gap;
      last = counter;
    }
    return unit;
  }

  bool has_small_units() const override { return true; }

 private:
  int packet_size_ = 188;
  // The continuity counter of each PID.
  std::map<unsigned, unsigned> counters_;
};

// ISO/IEC 13818-1, section 2.5.3, and the shorter pack header of ISO/IEC 11172-1.
class ProgramStreamLayout final : public ContainerLayout {
 public:
  ContainerUnit read(Bytes header) override {
    constexpr std::uint8_t end_code = 0xB9;
    constexpr std::uint8_t pack = 0xBA;
    // A few zeros may follow a pack.
    if (starts_with(header, "\0\0\0"sv)) return {Kind::sound, 1};
    if (!starts_with(header, "\0\0\1"sv) || header[3] < end_code) return invalid;
    if (header[3] == end_code) return {Kind::sound, 4};
    if (header[3] == pack) return {Kind::sound, header[4] >> 6 == 1 ? 14 + (header[13] & 7U) : 12};
    return {Kind::sound, 6 + std::uint64_t{BitReader(header.subspan(4)).u16()}};
  }

  bool has_small_units() const override { return true; }
};

}  // namespace

std::unique_ptr<ContainerLayout> layout_of(const GstCaps* caps) {
  const ContainerElements* container = container_elements_for(caps);
  const std::string_view demuxer = container ? container->demuxer : "";
  if (demuxer == "qtdemux") return std::make_unique<Mp4Layout>();
  if (demuxer == "matroskademux") return std::make_unique<MatroskaLayout>();
  if (demuxer == "avidemux") return std::make_unique<AviLayout>();
  if (demuxer == "flvdemux") return std::make_unique<FlvLayout>();
  if (demuxer == "asfdemux") return std::make_unique<AsfLayout>();
  if (demuxer == "tsdemux") return std::make_unique<TransportStreamLayout>(caps);
  if (demuxer == "mpegpsdemux") return std::make_unique<ProgramStreamLayout>();
  return nullptr;
}

}  // namespace cammeta::dump
