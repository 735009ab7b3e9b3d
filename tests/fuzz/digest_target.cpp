// SPDX-License-Identifier: LGPL-2.1-or-later
// The reader of a clip's digest.

#include <algorithm>

#include "meta/digest/digest_builder.h"
#include "record/calendar.h"
#include "tests/fuzz/targets.h"
#include "tests/support/bytes.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

void read_digest_in(Bytes file) {
  const ReadAt read = [&](std::uint64_t offset, std::size_t size) {
    require(offset <= file.size(), "a read starts inside the file");
    return copy_of(file.subspan(offset, std::min<std::size_t>(size, file.size() - offset)));
  };
  std::optional<Digest> digest = Digest::find(read, file.size());
  if (!digest) return;
  // The series is replayed even if its checksum is wrong, because a fuzzer cannot work one out.
  digest->load_series(read);
  std::size_t records = 0;
  digest->replay([&](const Record& record, GstClockTime /*stream_time*/, bool /*repeats*/) {
    require(++records <= file.size(), "a file has no more records than bytes");
    require(is_calendar_time(record.get(fields::unix_us).value_or(0)), "a time can be printed");
  });
}

// The input is read as a file, and then as a series and an outline under a valid seal.
void read_digest(Bytes input) {
  read_digest_in(input);
  const std::size_t series_size = take_byte(input);
  if (series_size > input.size()) return;
  ByteVector file = join_digest(input.first(series_size), input.subspan(series_size));
  seal_digest(file, 0, {});
  read_digest_in(file);
}

}  // namespace

void add_digest_target(std::vector<FuzzTarget>& targets) {
  FuzzTarget target{"digest", read_digest, {}};
  for (const Specimen& specimen : specimens()) {
    if (specimen.format.carrier != Carrier::jpeg_segment) continue;
    DigestBuilder builder(specimen.format, "JPEG", 90000);
    for (const std::uint64_t ticks : {0, 3600, 7200, 9000}) builder.add(specimen.frame, ticks);
    ByteVector file = builder.finish();
    seal_digest(file, 0, {});
    const auto sealed =
        open_seal([&](std::uint64_t offset,
                      std::size_t size) { return copy_of(Bytes(file).subspan(offset, size)); },
                  file.size());
    target.seeds.push_back(steering(sealed->series_size) +
                           copy_of(Bytes(file).first(sealed->series_size)) + sealed->outline);
    target.seeds.push_back(std::move(file));
  }
  targets.push_back(std::move(target));
}

}  // namespace cammeta
