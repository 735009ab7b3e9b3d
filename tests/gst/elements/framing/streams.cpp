// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/gst/elements/framing/streams.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "tests/support/packetizer.h"

namespace cammeta {

ByteVector joined(const Chunks& chunks) {
  ByteVector all;
  for (const ByteVector& chunk : chunks) append(all, chunk);
  return all;
}

Chunks cut_into(Bytes bytes, std::size_t chunk_size) {
  Chunks chunks;
  for (std::size_t at = 0; at < bytes.size(); at += chunk_size) {
    chunks.push_back(copy_of(bytes.subspan(at, std::min(chunk_size, bytes.size() - at))));
  }
  return chunks;
}

ByteVector random_bytes(std::size_t size, unsigned seed) {
  std::mt19937 random(seed);
  ByteVector bytes(size);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
  return bytes;
}

std::string bits(std::uint64_t value, unsigned count) {
  std::string digits;
  while (count-- > 0) digits += (value >> count & 1) != 0 ? '1' : '0';
  return digits;
}

Chunks output_of(const std::string& description) {
  Pipeline pipeline(description + " ! fakesink name=sink");
  const Tap& tap = pipeline.tap("sink");
  pipeline.run();
  Chunks chunks;
  for (GstBuffer* buffer : tap.buffers()) chunks.push_back(bytes_of(buffer));
  return chunks;
}

Chunks encode(const std::string& encoder, int frames, int width, int height) {
  return output_of("videotestsrc horizontal-speed=2 num-buffers=" + std::to_string(frames) +
                   " ! video/x-raw,format=I420,framerate=25/1,width=" + std::to_string(width) +
                   ",height=" + std::to_string(height) + " ! " + encoder);
}

Chunks bytes_of(const std::vector<BufferPtr>& buffers) {
  Chunks chunks;
  for (const BufferPtr& buffer : buffers) chunks.push_back(bytes_of(buffer.get()));
  return chunks;
}

std::vector<GstClockTime> times_in_ms(const std::vector<BufferPtr>& buffers) {
  std::vector<GstClockTime> times;
  times.reserve(buffers.size());
  for (const BufferPtr& buffer : buffers) times.push_back(buffer->pts / GST_MSECOND);
  return times;
}

void push_all(Harness& harness, const Chunks& chunks) {
  for (const ByteVector& chunk : chunks) ASSERT_EQ(harness.push(make_buffer(chunk)), GST_FLOW_OK);
}

std::vector<BufferPtr> pull_all(Harness& harness) {
  std::vector<BufferPtr> buffers;
  while (BufferPtr buffer = harness.pull()) buffers.push_back(std::move(buffer));
  return buffers;
}

std::vector<BufferPtr> run_through(Harness& harness, const Chunks& chunks) {
  push_all(harness, chunks);
  harness.send(gst_event_new_eos());
  return pull_all(harness);
}

void expect_caps(GstCaps* caps, const std::string& subset_of) {
  ASSERT_NE(caps, nullptr);
  const CapsPtr wanted(gst_caps_from_string(subset_of.c_str()));
  EXPECT_TRUE(gst_caps_is_subset(caps, wanted.get()))
      << StringPtr(gst_caps_to_string(caps)).get() << " is not " << subset_of;
}

void expect_output_caps(Harness& harness, const std::string& subset_of) {
  expect_caps(CapsPtr(gst_pad_get_current_caps(harness.get()->sinkpad)).get(), subset_of);
}

ByteVector DataPacket::bytes() const {
  const std::int64_t time = epoch_ms + ms;
  return binary(bits(16 + user_data.size() + bitstream.size(), 32)) + ascii(fourcc) +
         binary(bits(frame_type, 4) + bits(inputs, 4) + "00000000 00 1 1" + bits(0, 20) +
                bits(time / 1000, 32) + bits(time % 1000, 16) + bits(user_data.size() / 4, 8)) +
         user_data + bitstream;
}

DataPacket audio_packet(const std::string& fourcc, std::int64_t ms, const Chunks& units,
                        unsigned rate) {
  std::string fields = "0 1 000000" + bits(units.size(), 8);
  for (const ByteVector& unit : units) fields += bits(unit.size(), 16);
  ByteVector user_data = binary(fields + bits(rate, 24) + bits(1, 8));
  user_data.resize((user_data.size() + 3) / 4 * 4);
  return {.fourcc = fourcc, .ms = ms, .user_data = user_data, .bitstream = joined(units)};
}

ByteVector Series3000Header::picture(const std::string& macroblocks) const {
  const std::string date =
      bits(year, 12) + bits(9, 4) + bits(9, 5) + bits(2, 5) + bits(33 + 1, 6) + bits(second + 1, 6);
  const std::string type = "10 000" + bits(format, 3) + bits(predicted, 1) + "0000";
  const std::string tail = millisecond ? "0000010" + bits(*millisecond, 10) + "1 0" +
                                             bits(extended_format, 3) + "000 000000001 000000001"
                                       : "0000001";
  return binary("0000000000000000 100000" + date + bits(temporal_reference, 8) + "1 01 0 000" +
                bits(input, 1) + type + bits(quantizer, 5) + "0" + bits(!text.empty(), 1)) +
         ascii(text) + binary("00000000 1" + windows + tail + macroblocks);
}

ByteVector Series3000Header::over(Bytes standard) const {
  std::string digits;
  for (const std::uint8_t byte : standard) digits += bits(byte, 8);
  const auto field = [&](std::size_t at, std::size_t size) {
    return static_cast<unsigned>(std::stoul(digits.substr(at, size), nullptr, 2));
  };
  Series3000Header header = *this;
  header.temporal_reference = field(22, 8);
  header.format = field(35, 3);
  header.predicted = field(38, 1) != 0;
  header.quantizer = field(43, 5);
  return header.picture(digits.substr(50));
}

Chunks series_3000_clip() {
  Chunks pictures = encode("avenc_h263", clip_frames);
  for (unsigned i = 0; i < pictures.size(); ++i) {
    pictures[i] = Series3000Header{.millisecond = 40 * i, .input = i % 2 == 1}.over(pictures[i]);
  }
  return pictures;
}

Chunks series_6000_clip(const std::string& fourcc, const std::string& encoder) {
  Chunks frames = encode(encoder, clip_frames);
  for (unsigned i = 0; i < frames.size(); ++i) {
    frames[i] = DataPacket{.fourcc = fourcc,
                           .ms = 40 * i,
                           .frame_type = i == 0 ? 0U : 1U,
                           .inputs = i % 2,
                           .bitstream = frames[i]}
                    .bytes();
  }
  return frames;
}

Chunks series_6000_clip_with_audio(bool audio_first) {
  Chunks clip = series_6000_clip("MP4V", "avenc_mpeg4");
  const Chunks units = output_of(
      "audiotestsrc num-buffers=16 ! audio/x-raw,rate=16000,channels=1 ! audioconvert ! avenc_aac");
  for (std::ptrdiff_t i = 0; i < 3; ++i) {
    const Chunks four(units.begin() + 4 * i, units.begin() + 4 * i + 4);
    clip.insert(clip.begin() + 7 * i + (audio_first ? 0 : 6),
                audio_packet("AAC ", 256 * i, four, 16000).bytes());
  }
  return clip;
}

Chunks packetized(const Chunks& data_packets, std::size_t largest_packet,
                  std::uint16_t first_sequence) {
  vivotek::Packetizer packetizer(largest_packet, first_sequence);
  Chunks packets;
  for (const ByteVector& data_packet : data_packets) {
    const auto medium = vivotek::medium_of(as_text(data_packet).substr(4, 4));
    std::ranges::move(packetizer.packetize(medium, data_packet), std::back_inserter(packets));
  }
  return packets;
}

}  // namespace cammeta
