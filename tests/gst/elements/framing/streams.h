// SPDX-License-Identifier: LGPL-2.1-or-later
// Streams for the framing tests, written out from the formats' tables or made by real encoders.
#pragma once

#include <string>
#include <vector>

#include "tests/support/pipeline.h"

namespace cammeta {

using Chunks = std::vector<ByteVector>;

ByteVector joined(const Chunks& chunks);
Chunks cut_into(Bytes bytes, std::size_t chunk_size);
ByteVector random_bytes(std::size_t size, unsigned seed);
std::string bits(std::uint64_t value, unsigned count);

// The buffers that leave `description`, a chain that ends by itself.
Chunks output_of(const std::string& description);
// A moving picture at 25 frames a second, of QCIF size by default.
Chunks encode(const std::string& encoder, int frames, int width = 176, int height = 144);

Chunks bytes_of(const std::vector<BufferPtr>& buffers);
std::vector<GstClockTime> times_in_ms(const std::vector<BufferPtr>& buffers);
void push_all(Harness& harness, const Chunks& chunks);
std::vector<BufferPtr> pull_all(Harness& harness);
// Pushes the chunks and EOS, and returns what comes out.
std::vector<BufferPtr> run_through(Harness& harness, const Chunks& chunks);
void expect_caps(GstCaps* caps, const std::string& subset_of);
void expect_output_caps(Harness& harness, const std::string& subset_of);

// 2012-09-09T02:33:36, in milliseconds.
inline constexpr std::int64_t epoch_ms = 1'347'158'016'000;

struct DataPacket {
  std::string fourcc = "JPEG";
  std::int64_t ms = 0;  // after `epoch_ms`
  unsigned frame_type = 0;
  unsigned inputs = 0;
  ByteVector user_data;
  ByteVector bitstream = ascii("picture");

  ByteVector bytes() const;
};

// With the sizes of the units, the rate and one channel in its user data.
DataPacket audio_packet(const std::string& fourcc, std::int64_t ms, const Chunks& units,
                        unsigned rate = 8000);

struct Series3000Header {
  unsigned year = 2012;
  unsigned second = 36;
  std::optional<unsigned> millisecond = 0;
  unsigned temporal_reference = 0;
  bool input = false;
  unsigned format = 2;
  unsigned extended_format = 4;
  bool predicted = false;
  unsigned quantizer = 7;
  std::string text = "Lobby";
  std::string windows = "0000001 0000001 0000001";

  // With these macroblocks, in binary digits, after it.
  ByteVector picture(const std::string& macroblocks = std::string(200, '1')) const;
  // In place of the header of a standard picture, whose coding it takes over.
  ByteVector over(Bytes standard) const;
};

// Twenty pictures of each series, 40 ms apart, with input 1 on in the odd ones.
Chunks series_3000_clip();
Chunks series_6000_clip(const std::string& fourcc, const std::string& encoder);
// MPEG-4, with AAC in packets of four units.
Chunks series_6000_clip_with_audio(bool audio_first);
inline constexpr std::size_t clip_frames = 20;
inline constexpr std::size_t clip_audio_units = 12;

Chunks packetized(const Chunks& data_packets, std::size_t largest_packet,
                  std::uint16_t first_sequence = 0);

}  // namespace cammeta
