// SPDX-License-Identifier: LGPL-2.1-or-later
// Stands in for the capture reader in a build without libpcap.

#include "tools/dump/capture/capture_source.h"

namespace cammeta::dump {

void read_capture(InputResults& results, int /*descriptor*/, std::uintmax_t /*size*/) {
  results.fail(
      "This build cannot read packet captures. Install libpcap (Debian: libpcap-dev) and build "
      "with -Dpcap=enabled.");
}

}  // namespace cammeta::dump
