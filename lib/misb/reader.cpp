#include "bits/bit_reader.h"
#include "misb/misb.h"
#include "record/calendar.h"

namespace cammeta::misb {
namespace {

constexpr std::string_view h264_uuid = "MISPmicrosectime";
constexpr std::string_view h265_uuid =
    "\xA8\x68\x7D\xD4\xD7\x59\x37\x58\xA5\xCE\xF0\x33\x8B\x65\x45\xF1";

}  // namespace

bool claims(const Payload& payload) {
  return starts_with(payload.bytes, h264_uuid) || starts_with(payload.bytes, h265_uuid);
}

void read(const Reading& reading) {
  const Bytes bytes = reading.payload.bytes.subspan(h264_uuid.size());
  BitReader in(bytes);
  const std::uint8_t status_byte = in.u8();
  std::uint64_t us = in.u16();
  bool separated = true;
  for (int pair = 1; pair < 4; ++pair) {
    separated &= in.u8() == 0xFF;
    us = us << 16 | in.u16();
  }
  const auto unix_us = static_cast<std::int64_t>(us);
  if (!in.ok()) return reading.damage("time stamp", "shorter than 12 bytes", bytes.data());
  if (!separated) return reading.damage("time stamp", "a separator is not FF", bytes.data());
  if (unix_us < 0 || !is_calendar_time(unix_us)) {
    return reading.damage("time stamp", "after the year 9999", bytes.data());
  }
  reading.record.set(status, status_byte);
  reading.record.set_utc(unix_us);
}

}  // namespace cammeta::misb
