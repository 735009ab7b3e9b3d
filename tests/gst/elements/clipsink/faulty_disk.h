// SPDX-License-Identifier: LGPL-2.1-or-later
// Faults of the disk. The test program has its own pwrite(), fdatasync() and unlinkat(), which the
// plugin then calls in place of the C library's.
#pragma once

#include <cstddef>
#include <vector>

#include "bits/bytes.h"

namespace cammeta {

// The disk works normally again when this is destroyed. There can be one at a time.
class FaultyDisk {
 public:
  FaultyDisk();
  ~FaultyDisk();
  FaultyDisk(const FaultyDisk&) = delete;
  FaultyDisk& operator=(const FaultyDisk&) = delete;

  // After so many more bytes, writes fail with ENOSPC.
  static void set_free_space(std::size_t bytes);
  // Deleting a file gives its size back, unless a snapshot keeps it.
  static void keep_snapshot();
  static void fail_syncs();
  // While stalled, writes do not return.
  static void stall(bool is_stalled);
  static bool has_stalled_writer();

  // The file after each write, and after each sync. A crash leaves the one, a power cut the other.
  static void keep_states();
  static std::vector<ByteVector> written_states();
  static std::vector<ByteVector> synced_states();
};

}  // namespace cammeta
