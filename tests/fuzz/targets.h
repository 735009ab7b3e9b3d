// SPDX-License-Identifier: LGPL-2.1-or-later
// The fuzz targets. One program holds them all, so that each vendor in the table gets its own.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string>
#include <vector>

#include "bits/bytes.h"

namespace cammeta {

struct FuzzTarget {
  std::string name;
  std::function<void(Bytes)> run;
  std::vector<ByteVector> seeds;
};

void add_reader_targets(std::vector<FuzzTarget>& targets);
void add_writer_targets(std::vector<FuzzTarget>& targets);
void add_depacketizer_target(std::vector<FuzzTarget>& targets);
void add_rtp_target(std::vector<FuzzTarget>& targets);
void add_capture_targets(std::vector<FuzzTarget>& targets);
void add_digest_target(std::vector<FuzzTarget>& targets);
void add_onvif_track_target(std::vector<FuzzTarget>& targets);
void add_onvif_reply_target(std::vector<FuzzTarget>& targets);
void add_element_targets(std::vector<FuzzTarget>& targets);

// Data Packets from our writer, in packets of `packet_size` bytes or, for 0, bare.
ByteVector series6000_stream(std::size_t packet_size);

inline void require(bool holds, const std::string& otherwise) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", otherwise.c_str());
  std::abort();
}

// An input's first bytes steer the target, and the rest is its data.
inline std::uint8_t take_byte(Bytes& input) {
  if (input.empty()) return 0;
  const std::uint8_t first = input[0];
  input = input.subspan(1);
  return first;
}

inline ByteVector steering(std::size_t first) { return {static_cast<std::uint8_t>(first)}; }

}  // namespace cammeta
