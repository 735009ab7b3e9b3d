// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/archive/digest_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "meta/local_clock.h"
#include "meta/text_decoder.h"
#include "record/clock.h"
#include "tools/dump/output/cells.h"
#include "vendors/vendors.h"

namespace cammeta::dump {
namespace {

std::optional<Digest> open_digest(const std::string& path, bool with_series) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return std::nullopt;
  const ReadAt read = [descriptor](std::uint64_t offset, std::size_t size) {
    ByteVector bytes(size);
    const ssize_t count = pread(descriptor, bytes.data(), size, static_cast<off_t>(offset));
    bytes.resize(std::max<ssize_t>(count, 0));
    return bytes;
  };
  struct stat status {};
  fstat(descriptor, &status);
  std::optional<Digest> digest = Digest::find(read, static_cast<std::uint64_t>(status.st_size));
  if (digest && with_series && !digest->load_series(read)) digest.reset();
  close(descriptor);
  return digest;
}

// These options are applied by the element that reads the frames, so a digest needs them applied
// too.
void apply_model_and_encoding(Digest& digest, const DumpOptions& options) {
  const std::optional<CameraModel> model = find_model(options.model);
  TextDecoder decoder;
  decoder.set_encoding(options.text_encoding);
  for (Record& record : digest.table()) {
    if (model) model->add_degrees(record);
    decoder.decode(record, digest.outline().authority);
  }
}

// The same for --timezone. A zone's offset changes only on a whole minute, so within one the clock
// that has been worked out simply advances.
class ZonedRecords {
 public:
  explicit ZonedRecords(const std::string& zone) { clock_.set_zone(zone); }

  // Null if the record needs nothing added.
  const Record* complete(const Record& record, GstClockTime stream_time, bool repeats) {
    const bool has_utc = record.has(fields::unix_us);
    if (has_utc == record.has(fields::local_time)) return nullptr;
    const std::int64_t us =
        record.integer(has_utc ? static_cast<const Field&>(fields::unix_us) : fields::local_time);
    const std::int64_t last_us = std::exchange(last_us_, us);
    if (repeats && us / G_TIME_SPAN_MINUTE == last_us / G_TIME_SPAN_MINUTE) {
      advance_clock(completed_, us - last_us);
      if (record.has(fields::received_unix_us)) {
        completed_.copy_value(fields::received_unix_us, record);
      }
    } else {
      completed_ = record;
      clock_.complete(completed_, stream_time);
    }
    return &completed_;
  }

 private:
  LocalClock clock_;
  Record completed_;
  std::int64_t last_us_ = 0;
};

}  // namespace

std::optional<Digest> find_digest(const std::string& path) { return open_digest(path, false); }

bool read_digest(InputResults& results) {
  std::optional<Digest> digest = open_digest(results.location().target(), true);
  if (!digest) return false;
  const DumpOptions& options = results.options();
  apply_model_and_encoding(*digest, options);
  std::optional<ZonedRecords> zoned;
  if (!options.timezone.empty()) zoned.emplace(options.timezone);

  const DigestOutline& outline = digest->outline();
  InputResults::Track& track = results.add_track(outline.codec, TrackRole::main);
  const bool is_valid = digest->replay([&](const Record& record, GstClockTime time, bool repeats) {
    const Record* completed = zoned ? zoned->complete(record, time, repeats) : nullptr;
    results.add(track, completed ? *completed : record, time, repeats);
  });
  if (!is_valid) results.fail("Its digest is invalid. A copy made with ffmpeg -c copy has none.");
  results.count(track, outline.frames, outline.damaged_frames);
  if (outline.damaged_frames > 0) {
    results.say("Damaged metadata in " + cells::count(outline.damaged_frames, "frame") + '.');
  }
  return true;
}

}  // namespace cammeta::dump
