// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/support/specimens.h"

#include "frame/frame_writer.h"
#include "record/clock.h"
#include "tests/support/frames.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

Record elaborate_record() {
  Record record = typical_record();
  record.set(fields::vendor, "vivotek");
  record.set_view({160, 120, 1280, 960});
  Window& polygon = *record.add_window(9);
  polygon.alert = false;
  polygon.level = 3;
  for (const Point corner : {Point{5, 6}, {90, 7}, {80, 70}, {4, 60}}) polygon.polygon.add(corner);
  polygon.rect = polygon.polygon.bounds();
  record.add_block(19, hex("03 d0 03 e8"));
  record.set(fields::audio_rate, 8000);
  record.set(fields::audio_unit_sizes, std::vector<std::uint32_t>{160, 80});
  return record;
}

void add_written(std::vector<Specimen>& all, const Vendor& vendor, FrameFormat format) {
  const ByteVector plain = plain_frame(format);
  Destination to = destination_for(format, plain);
  const auto add = [&](const char* variant, const Record& record) {
    all.push_back({std::string(vendor.name) + '_' + std::string(carrier_name(format.carrier)) +
                       (format.nal_length_size > 0 ? "_prefixed" : "") + variant,
                   &vendor, format, write_frame(vendor, record, to).apply(plain)});
  };
  add("", typical_record());
  add("_elaborate", elaborate_record());
  if (format.carrier != Carrier::rtp_extension) return;
  to.codec = Codec::jpeg;
  add("_jpeg", typical_record());
  to.codec = Codec::audio;
  to.audio_encoding = "PCMU";
  add("_audio", elaborate_record());
}

}  // namespace

Record typical_record() {
  Record record;
  record.set(fields::vendor, "test");
  set_zoned_time(record, 1521612604'330000, 3600);
  for (std::uint32_t id = 1; id <= 3; ++id) {
    *record.add_window(id) = {id, id == 2, static_cast<std::uint8_t>(id * 30),
                              Rect{id * 70, id * 50, 80, 60}};
  }
  record.derive_motion();
  record.set_view({0, 0, 320, 240});
  record.set(fields::inputs, 0b0101);
  record.set(fields::inputs_known, 0b1111);
  record.set(fields::outputs, 0b0010);
  record.set(fields::outputs_known, 0b1111);
  record.set(fields::tamper, false);
  record.set(fields::pir, true);
  record.set(fields::video_loss, false);
  record.set(fields::text, "Gate 2");
  record.set(fields::pan, -1326);
  record.set(fields::tilt, 2185);
  record.set(fields::zoom, 40);
  record.set(fields::ptz_moving, false);
  record.set(fields::frame_rate, 25);
  record.set(fields::ticks, 110309);
  record.set(fields::serial, "00:40:8c:18:34:76");
  record.set(fields::firmware, "5.20.7");
  record.set(fields::hardware_id, 162);
  return record;
}

ByteVector plain_frame(FrameFormat format) {
  const auto prefixed = [&](const ByteVector& unit) {
    return (format.nal_length_size == 0 ? hex("00 00 00 01") : be32(unit.size())) + unit;
  };
  switch (format.carrier) {
    case Carrier::h264_sei:
      return prefixed(hex("09 f0")) + prefixed(hex("65 88 84 21 a0"));
    case Carrier::h265_sei:
      return prefixed(hex("46 01 50")) + prefixed(hex("26 01 af 08 40"));
    case Carrier::jpeg_segment:
      return jpeg_frame(segment(0xE0, ascii("JFIF") + hex("00 01 02 00 00 01 00 01 00 00")));
    case Carrier::rtp_extension:
      return Rtp{}.bytes();
    case Carrier::h263_header:
      return hex("00 00 80 02 08 04 1c b3 55 f1 20");
    default:
      return mpeg4_vop();
  }
}

Destination destination_for(FrameFormat format, Bytes frame) {
  return {format, format.carrier == Carrier::jpeg_segment ? Codec::jpeg : Codec::mpeg4, frame};
}

std::vector<FrameFormat> all_formats() {
  return {{Carrier::h264_sei},      {Carrier::h264_sei, 4},     {Carrier::h265_sei},
          {Carrier::h265_sei, 4},   {Carrier::mpeg4_user_data}, {Carrier::jpeg_segment},
          {Carrier::rtp_extension}, {Carrier::h263_header},     {Carrier::data_packet}};
}

std::vector<Specimen> specimens() {
  std::vector<Specimen> all;
  for (const Vendor* vendor : all_vendors()) {
    for (const FrameFormat format : all_formats()) {
      if (vendor->writes.contains(format.carrier)) add_written(all, *vendor, format);
    }
  }
  const auto add = [&](const char* vendor, Carrier carrier, ByteVector frame) {
    all.push_back({vendor, vendor_named(vendor)[0], {carrier}, std::move(frame)});
  };
  add("mobotix", Carrier::jpeg_segment,
      jpeg_frame(segment(0xFE, ascii("#:M1IMG\r\nSECTION FINGERPRINT\r\nFRM=7\r\nDAT=2020-02-29\r\n"
                                     "TIM=13:00:01.250\r\nTIT=1582977601.250\r\nFRJ=125\r\n"
                                     "MAC=00:03:C5:0A:0B:0C\r\nENDSECTION FINGERPRINT\r\n"
                                     "SECTION EVENT\r\nEST=VM\r\nENDSECTION EVENT\r\n"))));
  add("panasonic", Carrier::jpeg_segment,
      jpeg_frame(
          segment(0xFE, hex("0011 000c 5e5a5241 01 09 00 00  0012 0008 0019 0000  0000ffd8"))));
  add("canon", Carrier::jpeg_segment,
      jpeg_frame(segment(0xE0, ascii("VB") +
                                   hex("81 01 4a38 4268 0bb8 0000 5e5a5241 021c 0000 00000001"
                                       "00000002 02 00 0000 0000 00fa") +
                                   ByteVector(24, 0))));
  add("onvif", Carrier::rtp_extension,
      Rtp{.profile = 0xABAC, .extension = hex("e204d0c1 40000000 a0 07 0000")}.bytes());
  add("misb", Carrier::h264_sei,
      h264_frame(ascii("MISPmicrosectime") + hex("1f 0005 ff 9fb5 ff b3e2 ff a2d0")));
  return all;
}

std::string caps_for(FrameFormat format) {
  const bool prefixed = format.nal_length_size > 0;
  switch (format.carrier) {
    case Carrier::h264_sei:
      return std::string("video/x-h264,alignment=au,stream-format=") +
             (prefixed ? "avc" : "byte-stream");
    case Carrier::h265_sei:
      return std::string("video/x-h265,alignment=au,stream-format=") +
             (prefixed ? "hvc1" : "byte-stream");
    case Carrier::mpeg4_user_data:
      return "video/mpeg,mpegversion=4,systemstream=false";
    case Carrier::jpeg_segment:
      return "image/jpeg";
    case Carrier::rtp_extension:
      return "application/x-rtp,media=video,clock-rate=90000,encoding-name=H264";
    case Carrier::h263_header:
      return "video/x-h263,variant=itu";
    default:
      return "";
  }
}

}  // namespace cammeta
