// SPDX-License-Identifier: LGPL-2.1-or-later
// Ties a digest to the file at whose end it lies. A file that has been cut, remuxed or given
// another header or index no longer matches its seal, and its digest is then not believed.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <optional>

#include "bits/bytes.h"

namespace cammeta {

using DigestChecksum = std::array<std::uint8_t, 16>;

// MD5, because it guards against accidents. Whoever can edit a file can also seal it again.
DigestChecksum checksum_of(std::initializer_list<Bytes> parts);

// Returns the series, the outline and a seal that is still blank.
ByteVector join_digest(Bytes series, Bytes outline);

// Fills in the seal. `index` is all that is appended to finish the file, at `index_offset`, and
// ends with a digest. `head` is what the finished file starts with.
void seal_digest(ByteVector& index, std::uint64_t index_offset, Bytes head);

// Returns fewer bytes if the file ends before them, or cannot be read.
using ReadAt = std::function<ByteVector(std::uint64_t offset, std::size_t size)>;

struct SealedOutline {
  ByteVector outline;
  std::uint64_t series_offset;
  std::size_t series_size;
};

// Nothing unless the file ends with a seal that it matches.
std::optional<SealedOutline> open_seal(const ReadAt& read, std::uint64_t file_size);

}  // namespace cammeta
