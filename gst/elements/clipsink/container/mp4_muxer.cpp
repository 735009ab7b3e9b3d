// SPDX-License-Identifier: LGPL-2.1-or-later
// An MP4 that consists of movie fragments (ISO/IEC 14496-12, clause 8.8) while it is written, and
// is an ordinary one afterwards. No frame is moved or written twice:
//
//   while open:  ftyp  free  [free]  moov  moof mdat  moof mdat ...
//   finished:    ftyp  mdat.........................................  moov  free (the digest)
//
// Finishing appends a `moov` with the sample tables, and then turns the first `free` box into the
// header of one `mdat` that covers everything in between. The file plays before and after each
// step. The second `free` box holds the camera's mark.

#include <algorithm>
#include <optional>
#include <utility>

#include "elements/clipsink/container/mp4_index.h"
#include "elements/clipsink/container/muxer.h"
#include "meta/digest/digest_builder.h"

namespace cammeta::clipsink {
namespace {

using mp4::write_box;
using mp4::write_full_box;

constexpr std::size_t box_header_size = 8;

// Times are in the track's ticks.
struct FragmentSample {
  std::int64_t pts;
  std::int64_t dts;
  std::int64_t duration;
  std::uint32_t size;
  bool key;
};

struct Mp4Track {
  TrackFormat format;
  mp4::TrackIndex index;
  std::int64_t last_pts = -1;
  std::int64_t last_dts = -1;
  std::int64_t end = 0;
  // For the next fragment.
  std::vector<FragmentSample> samples;
  ByteVector data;

  std::int64_t ticks(std::int64_t nanoseconds) const {
    return static_cast<std::int64_t>(gst_util_uint64_scale_round(
        std::max<std::int64_t>(nanoseconds, 0), mp4::timescale_of(format), GST_SECOND));
  }
};

void write_track_run(BitWriter& out, const std::vector<FragmentSample>& samples,
                     std::size_t data_offset) {
  // A data offset, and for each sample a duration, a size, flags and a composition offset.
  constexpr unsigned fields_present = 0xF01;
  constexpr std::uint32_t independent = 0x0200'0000;
  constexpr std::uint32_t dependent_and_not_sync = 0x0101'0000;
  write_full_box(out, "trun", 1, fields_present, [&](BitWriter& box) {
    box.u32(samples.size());
    box.u32(data_offset);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const FragmentSample& sample = samples[i];
      box.u32(i + 1 < samples.size() ? samples[i + 1].dts - sample.dts : sample.duration);
      box.u32(sample.size);
      box.u32(sample.key ? independent : dependent_and_not_sync);
      box.u32(sample.pts - sample.dts);
    }
  });
}

class Mp4Muxer : public Muxer {
 public:
  explicit Mp4Muxer(FileHeader header)
      : start_unix_us_(header.start_unix_us), camera_mark_(std::move(header.camera_mark)) {
    for (TrackFormat& format : header.tracks) tracks_.push_back({std::move(format)});
    const TrackFormat& video = tracks_[0].format;
    if (const auto format = frame_format_of(video)) {
      digest_.emplace(*format, video.description, mp4::timescale_of(video));
    }
  }

  void add(const MuxerSample& sample) override {
    Mp4Track& track = tracks_[sample.track];
    const auto size = static_cast<std::uint32_t>(sample.bytes.size());
    const std::int64_t duration = std::max<std::int64_t>(track.ticks(sample.duration), 1);
    std::int64_t pts = track.ticks(sample.pts);
    if (!track.format.is_video()) pts = std::max(pts, track.last_pts + 1);
    track.last_pts = pts;
    track.index.add_sample(pts, size, sample.key);
    if (sample.track == 0 && digest_) digest_->add(sample.bytes, pts);
    if (!sample.hidden) track.end = std::max(track.end, pts + duration);

    if (!fragment_delay_) fragment_delay_ = sample.pts - sample.dts;
    track.last_dts = std::max(track.ticks(sample.dts + *fragment_delay_), track.last_dts + 1);
    const std::int64_t delayed_pts =
        track.format.is_video() ? track.ticks(sample.pts + *fragment_delay_) : track.last_dts;
    track.samples.push_back({delayed_pts, track.last_dts, duration, size, sample.key});
    append(track.data, sample.bytes);
  }

  ByteVector take_fragment() override {
    BitWriter out;
    if (file_size_ == 0) write_header(out);
    std::size_t data_size = 0;
    for (const Mp4Track& track : tracks_) data_size += track.data.size();
    if (data_size > 0) {
      ++fragment_count_;
      // The box holds offsets that count from its own start, so it is made twice.
      out.bytes(fragment_box(fragment_box(0).size() + box_header_size));
      out.u32(box_header_size + data_size);
      out.bytes(as_bytes("mdat"));
      for (Mp4Track& track : tracks_) {
        if (track.samples.empty()) continue;
        track.index.add_chunk(file_size_ + out.size(), track.samples.size());
        out.bytes(track.data);
        track.samples.clear();
        track.data.clear();
      }
    }
    file_size_ += out.size();
    return out.take();
  }

  FileEnding finish() override {
    std::erase_if(tracks_, [](const Mp4Track& track) { return track.index.empty(); });
    std::int64_t duration = 0;
    for (const Mp4Track& track : tracks_) {
      duration = std::max(duration, mp4::to_movie_ticks(track.end, track.format));
    }
    BitWriter index;
    write_box(index, "moov", [&](BitWriter& movie) {
      mp4::write_movie_header(movie, start_unix_us_, duration, tracks_.size());
      unsigned id = 0;
      for (const Mp4Track& track : tracks_) track.index.write(movie, ++id, track.format, track.end);
    });
    const ByteVector digest = digest_ ? digest_->finish(tracks_[0].index.delay()) : ByteVector();
    if (!digest.empty()) write_box(index, "free", [&](BitWriter& box) { box.bytes(digest); });

    BitWriter head;
    mp4::write_file_type(head);
    const std::uint64_t data_box_size = file_size_ - head.size();
    head.u32(1);  // the size follows the type, in 64 bits
    head.bytes(as_bytes("mdat"));
    head.bits(data_box_size, 64);
    FileEnding ending{index.take(), head.take()};
    seal_digest(ending.index, file_size_, ending.head);
    return ending;
  }

 private:
  void write_header(BitWriter& out) const {
    mp4::write_file_type(out);
    write_box(out, "free", [](BitWriter& box) { box.bits(0, 64); });
    if (!camera_mark_.empty()) {
      write_box(out, "free", [&](BitWriter& box) { box.bytes(as_bytes(camera_mark_)); });
    }
    write_box(out, "moov", [&](BitWriter& movie) {
      mp4::write_movie_header(movie, start_unix_us_, 0, tracks_.size());
      unsigned id = 0;
      for (const Mp4Track& track : tracks_) {
        mp4::write_track(movie, ++id, track.format, {}, write_empty_tables);
      }
      write_box(movie, "mvex", [&](BitWriter& box) { write_track_defaults(box); });
    });
  }

  static void write_empty_tables(BitWriter& out) {
    write_full_box(out, "stts", 0, 0, [](BitWriter& box) { box.u32(0); });
    write_full_box(out, "stsc", 0, 0, [](BitWriter& box) { box.u32(0); });
    write_full_box(out, "stsz", 0, 0, [](BitWriter& box) { box.bits(0, 64); });
    write_full_box(out, "stco", 0, 0, [](BitWriter& box) { box.u32(0); });
  }

  void write_track_defaults(BitWriter& out) const {
    for (std::size_t id = 1; id <= tracks_.size(); ++id) {
      write_full_box(out, "trex", 0, 0, [&](BitWriter& box) {
        box.u32(id);
        box.u32(1);  // default_sample_description_index
        box.u32(0);  // default_sample_duration
        box.u32(0);  // default_sample_size
        box.u32(0);  // default_sample_flags
      });
    }
  }

  ByteVector fragment_box(std::size_t data_offset) const {
    constexpr unsigned base_is_moof = 0x020000;
    BitWriter out;
    write_box(out, "moof", [&](BitWriter& fragment) {
      write_full_box(fragment, "mfhd", 0, 0, [&](BitWriter& box) { box.u32(fragment_count_); });
      for (std::size_t i = 0; i < tracks_.size(); ++i) {
        const std::vector<FragmentSample>& samples = tracks_[i].samples;
        if (samples.empty()) continue;
        write_box(fragment, "traf", [&](BitWriter& track) {
          write_full_box(track, "tfhd", 0, base_is_moof, [&](BitWriter& box) { box.u32(i + 1); });
          write_full_box(track, "tfdt", 1, 0,
                         [&](BitWriter& box) { box.bits(samples.front().dts, 64); });
          write_track_run(track, samples, data_offset);
        });
        data_offset += tracks_[i].data.size();
      }
    });
    return out.take();
  }

  std::int64_t start_unix_us_;
  std::string camera_mark_;
  std::vector<Mp4Track> tracks_;
  std::optional<DigestBuilder> digest_;
  std::uint64_t file_size_ = 0;
  std::uint32_t fragment_count_ = 0;
  // With B-frames, decoding starts before the first picture is shown. A fragment cannot start
  // before zero, so all tracks are later by this many nanoseconds until the file is finished.
  std::optional<std::int64_t> fragment_delay_;
};

}  // namespace

std::unique_ptr<Muxer> new_mp4_muxer(FileHeader header) {
  return std::make_unique<Mp4Muxer>(std::move(header));
}

}  // namespace cammeta::clipsink
