// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rtp/rtcp.h"

#include "bits/bit_reader.h"
#include "record/ntp.h"

namespace cammeta::rtp {

RtcpContent read_rtcp(Bytes compound) {
  constexpr unsigned sender_report_type = 200;
  constexpr unsigned goodbye_type = 203;
  RtcpContent content;
  for (BitReader in(compound); in.bits(2) == 2;) {
    in.skip_bits(6);
    const unsigned type = in.u8();
    BitReader body(in.bytes(4 * std::size_t{in.u16()}));
    body.u32();  // The SSRC, which is not needed: a track is known by its channel.
    content.says_goodbye |= type == goodbye_type && body.ok();
    if (type != sender_report_type) continue;
    const auto unix_ns = ntp::to_unix(body.u64(), 1'000'000'000);
    const std::uint32_t timestamp = body.u32();
    if (unix_ns && body.ok()) content.report = {*unix_ns, timestamp};
  }
  return content;
}

}  // namespace cammeta::rtp
