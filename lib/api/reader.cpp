// SPDX-License-Identifier: LGPL-2.1-or-later

#include <algorithm>

#include "api/datum_access.h"
#include "frame/frame_reader.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

Carrier carrier_of(Format format) {
  switch (format) {
    case Format::h264:
      return Carrier::h264_sei;
    case Format::h265:
      return Carrier::h265_sei;
    case Format::mpeg4:
      return Carrier::mpeg4_user_data;
    case Format::jpeg:
      return Carrier::jpeg_segment;
    case Format::h263:
      return Carrier::h263_header;
    case Format::vivotek_data_packet:
      return Carrier::data_packet;
    default:
      return Carrier::rtp_extension;
  }
}

}  // namespace

struct Reader::State {
  FrameFormat format;
  FrameReader reader{all_vendors()};
};

Reader::Reader(Format format, unsigned nal_length_size) : state_(std::make_unique<State>()) {
  state_->format = {carrier_of(format), static_cast<std::uint8_t>(std::min(nal_length_size, 4U))};
}

Reader::~Reader() = default;
Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;

Datum Reader::read(std::span<const std::uint8_t> frame) {
  state_->reader.read(state_->format, frame);
  return DatumAccess::of(state_->reader.record());
}

std::string Reader::damage() const {
  const auto& damage = state_->reader.damage();
  return damage ? damage->describe() : std::string();
}

}  // namespace cammeta
