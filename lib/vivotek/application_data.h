// The 20-byte header and its user data: an item of the extension, and the start of a Data Packet.
#pragma once

#include <optional>

#include "frame/vendor.h"

namespace cammeta::vivotek {

inline constexpr std::size_t header_size = 20;
// The header counts it in one byte of 32-bit words.
inline constexpr std::size_t largest_user_data = 255 * 4;

struct Header {
  // In a Data Packet, the size of what follows this field. Elsewhere it means nothing.
  std::uint32_t size = 0;
  std::string_view fourcc;
  std::uint8_t frame_type = 0;  // 0 intra, 1 predicted, 2 bidirectional
  std::uint8_t inputs = 0;
  std::uint8_t outputs = 0;
  bool local_clock = false;
  bool audio_inputs = false;
  bool eight_inputs = false;
  bool zone_present = false;
  bool summer_time = false;
  std::uint8_t zone = 0;  // quarters of an hour east of UTC-12
  bool has_tags = false;
  bool zone_valid = false;
  std::uint32_t seconds = 0;
  std::uint16_t milliseconds = 0;
  std::size_t user_data_size = 0;
};

// Nothing if there are fewer than 20 bytes. The FourCC is a view of them.
std::optional<Header> read_header(Bytes bytes);

// Any FourCC that is not video is audio. Either case will do.
Codec codec_of(std::string_view fourcc);

// Bytes after the user data are the bitstream, and are not looked at.
void read_application_data(const Reading& reading, Bytes bytes);

// The header and user data. For a Data Packet, the size counts the frame that is to follow.
ByteVector write_application_data(const Record& record, const Destination& to);

}  // namespace cammeta::vivotek
