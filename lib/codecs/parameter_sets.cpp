// SPDX-License-Identifier: LGPL-2.1-or-later

#include "codecs/parameter_sets.h"

#include <algorithm>

#include "bits/bit_reader.h"
#include "codecs/mpeg4.h"
#include "codecs/nal.h"

namespace cammeta {
namespace {

constexpr std::size_t most_sets = 64;

// A PPS begins with its id.
unsigned pps_id(Bytes after_header) {
  BitReader in(after_header);
  return nal::read_exp_golomb(in);
}

}  // namespace

void ParameterSetStore::set_format(Codec codec, std::size_t length_size) {
  if (codec != codec_) clear();
  codec_ = codec;
  length_size_ = length_size;
}

void ParameterSetStore::scan(Bytes head, bool is_whole) {
  own_sets_.clear();
  delimiter_end_ = 0;
  if (codec_ == Codec::h264 || codec_ == Codec::h265) scan_nal_units(head, is_whole);
  if (codec_ == Codec::mpeg4) scan_mpeg4(head, is_whole);
  for (const auto& [key, unit] : own_sets_) {
    if (sets_.size() < most_sets || sets_.contains(key)) sets_[key] = unit;
  }
}

void ParameterSetStore::scan_nal_units(Bytes head, bool is_whole) {
  nal::UnitReader unit(codec_, length_size_, head);
  while (unit.next() && unit.kind() != nal::Kind::slice && (is_whole || !unit.is_last())) {
    const nal::Kind kind = unit.kind();
    const auto rank = static_cast<unsigned>(kind);
    const Bytes bytes = unit.bytes();
    if (kind == nal::Kind::delimiter) {
      delimiter_end_ = unit.end();
    } else if (kind == nal::Kind::pps && bytes.size() > nal::header_size(codec_)) {
      keep({rank, pps_id(bytes.subspan(nal::header_size(codec_)))}, bytes);
    } else if (kind == nal::Kind::vps || kind == nal::Kind::sps) {
      // The id of such a set lies deep inside it, so its place in the frame stands in for the id.
      unsigned place = 0;
      while (place < most_sets && own_sets_.contains({rank, place})) ++place;
      keep({rank, place}, bytes);
    }
  }
}

void ParameterSetStore::scan_mpeg4(Bytes head, bool is_whole) {
  mpeg4::UnitReader unit(head);
  while (unit.next() && unit.code() != mpeg4::vop_code && unit.code() != mpeg4::group_code &&
         (is_whole || unit.end() < head.size())) {
    if (const auto rank = mpeg4::configuration_rank(unit.code())) keep({*rank, 0}, unit.bytes());
  }
}

void ParameterSetStore::keep(Key key, Bytes unit) {
  own_sets_[key].assign(unit.begin(), unit.end());
}

ByteVector ParameterSetStore::missing() const {
  ByteVector bytes;
  if (own_sets_.size() >= sets_.size()) return bytes;
  for (const auto& [key, unit] : sets_) {
    if (codec_ == Codec::mpeg4) {
      append(bytes, unit);
    } else {
      nal::append_unit(bytes, length_size_, unit);
    }
  }
  return bytes;
}

}  // namespace cammeta
