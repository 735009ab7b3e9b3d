// SPDX-License-Identifier: LGPL-2.1-or-later

#include "carriers/carriers.h"

#include "carriers/jpeg.h"
#include "carriers/mpeg4.h"
#include "carriers/nal.h"
#include "carriers/rtp.h"
#include "codecs/h263.h"

namespace cammeta {

FrameHead walk_frame(FrameFormat format, Bytes frame, PayloadVisitor& visitor,
                     ByteVector& scratch) {
  switch (format.carrier) {
    case Carrier::h264_sei:
    case Carrier::h265_sei:
      return nal::walk(format, frame, visitor, scratch);
    case Carrier::mpeg4_user_data:
      return mpeg4::walk(frame, visitor);
    case Carrier::jpeg_segment:
      return jpeg::walk(frame, visitor);
    case Carrier::rtp_extension:
      return rtp::walk(frame, visitor);
    case Carrier::h263_header:
      if (!h263::starts_picture(frame)) return {};
      break;
    case Carrier::data_packet:
      break;
  }
  visitor.visit({.carrier = format.carrier, .bytes = frame});
  return {Picture::start, 0};
}

std::optional<ByteVector> wrap_payload(FrameFormat format, const NewPayload& payload, Bytes rest) {
  switch (format.carrier) {
    case Carrier::h264_sei:
    case Carrier::h265_sei:
      return nal::wrap(format, payload.bytes, rest);
    case Carrier::mpeg4_user_data:
      return mpeg4::wrap(payload.bytes);
    case Carrier::jpeg_segment:
      return jpeg::wrap(payload);
    default:
      return payload.bytes;
  }
}

}  // namespace cammeta
