// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads the RTP flows in pcap and pcapng.
#pragma once

#include <cstdint>

#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

// Reads from the descriptor's position on. It may be a pipe, for which `size` is 0.
void read_capture(InputResults& results, int descriptor, std::uintmax_t size);

}  // namespace cammeta::dump
