// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/digest/seal.h"

#include <glib.h>

#include <algorithm>
#include <string_view>

#include "bits/bit_reader.h"
#include "bits/bit_writer.h"
#include "meta/digest/record_series.h"
#include "support/owners.h"

namespace cammeta {
namespace {

constexpr std::string_view seal_signature = "cammeta digest 1";
constexpr std::size_t seal_numbers_size = 28;
constexpr std::size_t seal_size =
    seal_numbers_size + sizeof(DigestChecksum) + seal_signature.size();
// This much of the head and of the index is checked. It holds the tracks and their edit lists.
constexpr std::size_t most_sealed_bytes = 4096;
// The writer stops at the first record that reaches its limit, and a record is far below a
// megabyte.
constexpr std::size_t largest_digest = RecordSeries::most_bytes + (1 << 20);

struct Seal {
  std::uint32_t series_size = 0;
  std::uint32_t outline_size = 0;
  std::uint32_t head_size = 0;
  std::uint64_t index_offset = 0;
  std::uint64_t file_size = 0;

  static Seal read(Bytes bytes) {
    BitReader in(bytes);
    return {in.u32(), in.u32(), in.u32(), in.u64(), in.u64()};
  }

  ByteVector numbers() const {
    BitWriter out;
    for (const std::uint32_t size : {series_size, outline_size, head_size}) out.u32(size);
    out.bits(index_offset, 64);
    out.bits(file_size, 64);
    return out.take();
  }

  std::uint64_t digest_size() const {
    return std::uint64_t{series_size} + outline_size + seal_size;
  }
  std::uint64_t series_offset() const { return file_size - digest_size(); }
  std::size_t sealed_index_size() const {
    return std::min<std::uint64_t>(series_offset() - index_offset, most_sealed_bytes);
  }
};

}  // namespace

DigestChecksum checksum_of(std::initializer_list<Bytes> parts) {
  const Owned<GChecksum, g_checksum_free> sum(g_checksum_new(G_CHECKSUM_MD5));
  for (const Bytes part : parts) {
    if (!part.empty()) g_checksum_update(sum.get(), part.data(), std::ssize(part));
  }
  DigestChecksum result{};
  gsize size = result.size();
  g_checksum_get_digest(sum.get(), result.data(), &size);
  return result;
}

ByteVector join_digest(Bytes series, Bytes outline) {
  ByteVector digest(series.begin(), series.end());
  append(digest, outline);
  append(digest,
         Seal{static_cast<std::uint32_t>(series.size()), static_cast<std::uint32_t>(outline.size())}
             .numbers());
  append(digest, DigestChecksum{});
  append(digest, as_bytes(seal_signature));
  return digest;
}

void seal_digest(ByteVector& index, std::uint64_t index_offset, Bytes head) {
  if (index.size() < seal_size || !as_text(index).ends_with(seal_signature)) return;
  const auto place = std::span(index).last(seal_size);
  Seal seal = Seal::read(place);
  seal.head_size = std::min(head.size(), most_sealed_bytes);
  seal.index_offset = index_offset;
  seal.file_size = index_offset + index.size();

  ByteVector filled = seal.numbers();
  const Bytes outline = Bytes(index).last(seal.outline_size + seal_size).first(seal.outline_size);
  append(filled, checksum_of({head.first(seal.head_size),
                              Bytes(index).first(seal.sealed_index_size()), outline, filled}));
  std::ranges::copy(filled, place.begin());
}

std::optional<SealedOutline> open_seal(const ReadAt& read, std::uint64_t file_size) {
  if (file_size < seal_size) return std::nullopt;
  const ByteVector tail = read(file_size - seal_size, seal_size);
  if (tail.size() != seal_size || !as_text(tail).ends_with(seal_signature)) return std::nullopt;
  const Seal seal = Seal::read(tail);
  if (seal.file_size != file_size ||
      seal.digest_size() > std::min<std::uint64_t>(file_size, largest_digest) ||
      seal.index_offset > seal.series_offset() || seal.head_size > most_sealed_bytes) {
    return std::nullopt;
  }

  SealedOutline found{read(seal.series_offset() + seal.series_size, seal.outline_size),
                      seal.series_offset(), seal.series_size};
  const DigestChecksum sum =
      checksum_of({read(0, seal.head_size), read(seal.index_offset, seal.sealed_index_size()),
                   found.outline, seal.numbers()});
  if (!std::ranges::equal(sum, Bytes(tail).subspan(seal_numbers_size, sum.size()))) {
    return std::nullopt;
  }
  return found;
}

}  // namespace cammeta
