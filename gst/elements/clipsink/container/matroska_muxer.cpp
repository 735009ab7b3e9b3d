// SPDX-License-Identifier: LGPL-2.1-or-later
// Matroska (RFC 9559). While the file is open its Segment has an unknown size, as in a live stream,
// and each fragment is one or more whole Clusters. Finishing appends the Cues, and then rewrites
// the header at the same size, with the Segment's size, the duration and the place of the Cues.

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>

#include "elements/clipsink/container/ebml.h"
#include "elements/clipsink/container/muxer.h"
#include "meta/digest/digest_builder.h"

namespace cammeta::clipsink {
namespace {

using namespace ebml;

// Section 5.1.
namespace id {
constexpr std::uint32_t ebml = 0x1A45DFA3, doc_type = 0x4282, doc_type_version = 0x4287,
                        doc_type_read_version = 0x4285, segment = 0x18538067;
constexpr std::uint32_t seek_head = 0x114D9B74, seek = 0x4DBB, seek_id = 0x53AB,
                        seek_position = 0x53AC;
constexpr std::uint32_t info = 0x1549A966, timestamp_scale = 0x2AD7B1, duration = 0x4489,
                        date_utc = 0x4461, muxing_app = 0x4D80, writing_app = 0x5741;
constexpr std::uint32_t tracks = 0x1654AE6B, track_entry = 0xAE, track_number = 0xD7,
                        track_uid = 0x73C5, track_type = 0x83, flag_lacing = 0x9C,
                        language = 0x22B59C, default_duration = 0x23E383, codec_id = 0x86,
                        codec_private = 0x63A2, codec_delay = 0x56AA, seek_pre_roll = 0x56BB;
constexpr std::uint32_t video = 0xE0, pixel_width = 0xB0, pixel_height = 0xBA,
                        display_width = 0x54B0, display_height = 0x54BA;
constexpr std::uint32_t audio = 0xE1, sampling_frequency = 0xB5, channels = 0x9F,
                        bit_depth = 0x6264;
constexpr std::uint32_t cluster = 0x1F43B675, timestamp = 0xE7, simple_block = 0xA3;
constexpr std::uint32_t cues = 0x1C53BB6B, cue_point = 0xBB, cue_time = 0xB3,
                        cue_track_positions = 0xB7, cue_track = 0xF7, cue_cluster_position = 0xF1;
}  // namespace id

constexpr std::int64_t tick = GST_MSECOND;
constexpr std::int64_t unix_us_of_2001 = 978'307'200'000'000;

void write_little_endian(BitWriter& out, std::uint64_t value, unsigned bytes) {
  for (unsigned i = 0; i < bytes; ++i) out.u8(value >> 8 * i);
}

// H.263 has no codec ID of its own, and is described by a Windows BITMAPINFOHEADER.
ByteVector h263_bitmap_header(const TrackFormat& format) {
  constexpr std::size_t size = 40;
  BitWriter out;
  write_little_endian(out, size, 4);
  write_little_endian(out, format.width, 4);
  write_little_endian(out, format.height, 4);
  write_little_endian(out, 1, 2);   // biPlanes
  write_little_endian(out, 24, 2);  // biBitCount
  out.bytes(as_bytes("H263"));
  out.align(size);
  return out.take();
}

// Nor has G.711, which is described by a WAVEFORMATEX.
ByteVector g711_wave_header(const TrackFormat& format) {
  BitWriter out;
  write_little_endian(out, format.codec == TrackCodec::alaw ? 6 : 7, 2);  // wFormatTag
  write_little_endian(out, format.channels, 2);
  write_little_endian(out, format.rate, 4);
  write_little_endian(out, std::int64_t{format.rate} * format.channels, 4);  // nAvgBytesPerSec
  write_little_endian(out, format.channels, 2);                              // nBlockAlign
  write_little_endian(out, 8, 2);                                            // wBitsPerSample
  write_little_endian(out, 0, 2);                                            // cbSize
  return out.take();
}

// The CodecID and the CodecPrivate.
std::pair<std::string_view, ByteVector> codec_mapping(const TrackFormat& format) {
  switch (format.codec) {
    case TrackCodec::h264:
      return {"V_MPEG4/ISO/AVC", format.configuration};
    case TrackCodec::h265:
      return {"V_MPEGH/ISO/HEVC", format.configuration};
    case TrackCodec::mpeg4:
      return {"V_MPEG4/ISO/ASP", format.configuration};
    case TrackCodec::h263:
      return {"V_MS/VFW/FOURCC", h263_bitmap_header(format)};
    case TrackCodec::jpeg:
      return {"V_MJPEG", {}};
    case TrackCodec::aac:
      return {"A_AAC", format.configuration};
    case TrackCodec::mpeg_audio:
      return {format.layer == 1 ? "A_MPEG/L1" : format.layer == 2 ? "A_MPEG/L2" : "A_MPEG/L3", {}};
    case TrackCodec::opus:
      return {"A_OPUS", format.configuration};
    case TrackCodec::pcm_little_endian:
      return {"A_PCM/INT/LIT", {}};
    case TrackCodec::pcm_big_endian:
      return {"A_PCM/INT/BIG", {}};
    default:
      return {"A_MS/ACM", g711_wave_header(format)};
  }
}

void write_video_settings(BitWriter& out, const TrackFormat& format) {
  if (format.frame_duration > 0) write_integer(out, id::default_duration, format.frame_duration);
  write_master(out, id::video, [&](BitWriter& video) {
    write_integer(video, id::pixel_width, format.width);
    write_integer(video, id::pixel_height, format.height);
    if (format.pixel_width == format.pixel_height) return;
    write_integer(video, id::display_width,
                  std::int64_t{format.width} * format.pixel_width / format.pixel_height);
    write_integer(video, id::display_height, format.height);
  });
}

// The mapping of Opus requires both. The delay must equal the pre-skip in the identification header
// (RFC 7845, section 5.1), and a decoder needs 80 ms to converge after a seek (section 4.6).
void write_opus_delays(BitWriter& out, const TrackFormat& format) {
  const std::uint64_t pre_skip = little_endian(Bytes(format.configuration).subspan(10, 2));
  write_integer(out, id::codec_delay, pre_skip * GST_SECOND / format.rate);
  write_integer(out, id::seek_pre_roll, 80 * GST_MSECOND);
}

void write_audio_settings(BitWriter& out, const TrackFormat& format) {
  if (format.codec == TrackCodec::opus) write_opus_delays(out, format);
  write_master(out, id::audio, [&](BitWriter& audio) {
    write_float(audio, id::sampling_frequency, format.rate);
    write_integer(audio, id::channels, format.channels);
    if (format.codec == TrackCodec::pcm_little_endian ||
        format.codec == TrackCodec::pcm_big_endian) {
      write_integer(audio, id::bit_depth, 16);
    }
  });
}

void write_track_entry(BitWriter& out, std::size_t number, const TrackFormat& format) {
  write_master(out, id::track_entry, [&](BitWriter& entry) {
    write_integer(entry, id::track_number, number);
    write_integer(entry, id::track_uid, number);
    write_integer(entry, id::track_type, format.is_video() ? 1 : 2);
    write_integer(entry, id::flag_lacing, 0);
    write_bytes(entry, id::language, as_bytes("und"));
    const auto [codec_id, codec_private] = codec_mapping(format);
    write_bytes(entry, id::codec_id, as_bytes(codec_id));
    if (!codec_private.empty()) write_bytes(entry, id::codec_private, codec_private);
    format.is_video() ? write_video_settings(entry, format) : write_audio_settings(entry, format);
  });
}

class MatroskaMuxer : public Muxer {
 public:
  explicit MatroskaMuxer(FileHeader header)
      : formats_(std::move(header.tracks)),
        has_samples_(formats_.size()),
        start_unix_us_(header.start_unix_us),
        camera_mark_(std::move(header.camera_mark)) {
    write_file_start(fragment_, unknown_size);
    segment_start_ = fragment_.size();
    write_segment_head(fragment_, std::nullopt);
    if (const auto format = frame_format_of(formats_[0]))
      digest_.emplace(*format, formats_[0].description, GST_SECOND / tick);
  }

  void add(const MuxerSample& sample) override {
    const std::int64_t time = (sample.pts + tick / 2) / tick;
    // Players seek to a cluster, so a key frame starts one. For JPEG, one a fragment is enough.
    const bool is_seek_point =
        sample.track == 0 && sample.key && !(cluster_.size() > 0 && cluster_has_only_key_frames_);
    if (is_seek_point || !std::in_range<std::int16_t>(time - cluster_time_)) end_cluster();
    if (cluster_.size() == 0) {
      cluster_time_ = time;
      cluster_has_only_key_frames_ = is_seek_point;
      write_integer(cluster_, id::timestamp, time);
    }
    if (is_seek_point) cues_.push_back({time, segment_position()});
    if (sample.track == 0 && !sample.key) cluster_has_only_key_frames_ = false;

    // Section 10.2.
    BitWriter header;
    write_size(header, sample.track + 1);
    header.u16(time - cluster_time_);
    header.flag(sample.key);
    header.bits(0, 3);  // reserved
    header.flag(sample.hidden);
    header.bits(0, 3);  // no lacing, and not discardable
    write_id(cluster_, id::simple_block);
    write_size(cluster_, header.size() + sample.bytes.size());
    cluster_.bytes(header.take());
    cluster_.bytes(sample.bytes);

    if (sample.track == 0 && digest_) digest_->add(sample.bytes, time);
    has_samples_[sample.track] = true;
    if (!sample.hidden) end_ = std::max(end_, sample.pts + sample.duration);
  }

  ByteVector take_fragment() override {
    end_cluster();
    file_size_ += fragment_.size();
    return fragment_.take();
  }

  FileEnding finish() override {
    BitWriter index;
    write_master(index, id::cues, [&](BitWriter& cues) {
      for (const CuePoint& cue : cues_) write_cue_point(cues, cue);
    });
    const ByteVector digest = digest_ ? digest_->finish() : ByteVector();
    if (!digest.empty()) write_bytes(index, void_id, digest);
    BitWriter head;
    write_file_start(head, segment_position() + index.size());
    write_segment_head(head, segment_position());
    FileEnding ending{index.take(), head.take()};
    seal_digest(ending.index, file_size_, ending.head);
    return ending;
  }

 private:
  struct CuePoint {
    std::int64_t time;
    std::uint64_t cluster_position;
  };

  // Where the cluster that is being filled will lie, counted from the Segment's content.
  std::uint64_t segment_position() const { return file_size_ + fragment_.size() - segment_start_; }

  void end_cluster() {
    if (cluster_.size() > 0) write_bytes(fragment_, id::cluster, cluster_.take());
  }

  static void write_file_start(BitWriter& out, std::uint64_t segment_size) {
    write_master(out, id::ebml, [](BitWriter& header) {
      write_bytes(header, id::doc_type, as_bytes("matroska"));
      // CodecDelay is of version 4, but a reader of version 2 can do without it.
      write_integer(header, id::doc_type_version, 4);
      write_integer(header, id::doc_type_read_version, 2);
    });
    write_id(out, id::segment);
    write_size(out, segment_size, max_size_bytes);
  }

  // Only a finished file has a `cues_position`.
  void write_segment_head(BitWriter& out, std::optional<std::uint64_t> cues_position) const {
    const bool is_finished = cues_position.has_value();
    write_or_reserve(out, is_finished,
                     [&](BitWriter& room) { write_seek_head(room, cues_position.value_or(0)); });
    write_master(out, id::info, [&](BitWriter& info) {
      write_integer(info, id::timestamp_scale, tick);
      write_or_reserve(info, is_finished, [&](BitWriter& room) {
        write_float(room, id::duration, static_cast<double>(end_) / tick);
      });
      write_integer(info, id::date_utc,
                    (static_cast<std::uint64_t>(start_unix_us_) - unix_us_of_2001) * GST_USECOND);
      write_bytes(info, id::muxing_app, as_bytes("cammeta"));
      write_bytes(info, id::writing_app, as_bytes("cammetaclipsink"));
      if (!camera_mark_.empty()) write_bytes(info, void_id, as_bytes(camera_mark_));
    });
    write_master(out, id::tracks, [&](BitWriter& tracks) {
      for (std::size_t i = 0; i < formats_.size(); ++i) {
        write_or_reserve(tracks, !is_finished || has_samples_[i],
                         [&](BitWriter& room) { write_track_entry(room, i + 1, formats_[i]); });
      }
    });
  }

  static void write_seek_head(BitWriter& out, std::uint64_t cues_position) {
    BitWriter cues_id;
    write_id(cues_id, id::cues);
    write_master(out, id::seek_head, [&](BitWriter& head) {
      write_master(head, id::seek, [&](BitWriter& seek) {
        write_bytes(seek, id::seek_id, cues_id.take());
        write_integer(seek, id::seek_position, cues_position);
      });
    });
  }

  static void write_cue_point(BitWriter& out, const CuePoint& cue) {
    write_master(out, id::cue_point, [&](BitWriter& point) {
      write_integer(point, id::cue_time, cue.time);
      write_master(point, id::cue_track_positions, [&](BitWriter& positions) {
        write_integer(positions, id::cue_track, 1);
        write_integer(positions, id::cue_cluster_position, cue.cluster_position);
      });
    });
  }

  std::vector<TrackFormat> formats_;
  std::vector<bool> has_samples_;
  std::int64_t start_unix_us_;
  std::string camera_mark_;
  std::int64_t end_ = 0;
  std::vector<CuePoint> cues_;
  std::optional<DigestBuilder> digest_;

  std::uint64_t segment_start_ = 0;
  // The bytes that have been taken, those that are ready to be, and the cluster being filled.
  std::uint64_t file_size_ = 0;
  BitWriter fragment_;
  BitWriter cluster_;
  std::int64_t cluster_time_ = 0;
  bool cluster_has_only_key_frames_ = false;
};

}  // namespace

std::unique_ptr<Muxer> new_matroska_muxer(FileHeader header) {
  return std::make_unique<MatroskaMuxer>(std::move(header));
}

}  // namespace cammeta::clipsink
