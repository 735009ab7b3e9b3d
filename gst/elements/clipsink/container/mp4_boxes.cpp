// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/clipsink/container/mp4_boxes.h"

#include <algorithm>

namespace cammeta::clipsink::mp4 {
namespace {

constexpr std::int64_t seconds_from_1904_to_1970 = 2'082'844'800;
constexpr std::uint32_t fixed_point_one = 0x10000;

void write_zeros(BitWriter& out, std::size_t count) { out.bytes(ByteVector(count)); }

void write_unit_matrix(BitWriter& out) {
  for (const std::uint32_t value :
       {fixed_point_one, 0U, 0U, 0U, fixed_point_one, 0U, 0U, 0U, 0x40000000U}) {
    out.u32(value);
  }
}

// ISO/IEC 14496-1, clause 8.3.3.
void write_descriptor(BitWriter& out, unsigned tag, const BoxBody& body) {
  BitWriter content;
  body(content);
  out.u8(tag);
  for (const unsigned shift : {21, 14, 7, 0}) {
    out.flag(shift != 0);
    out.bits(content.size() >> shift, 7);
  }
  out.bytes(content.take());
}

// ISO/IEC 14496-14, clause 5.6, and ISO/IEC 14496-1, clause 7.2.6.
void write_stream_descriptor(BitWriter& out, unsigned object_type, const TrackFormat& format) {
  const auto write_decoder_configuration = [&](BitWriter& decoder) {
    decoder.u8(object_type);
    decoder.bits(format.is_video() ? 4 : 5, 6);  // streamType
    decoder.bits(0b01, 2);                       // upStream, reserved
    write_zeros(decoder, 3 + 4 + 4);             // bufferSizeDB, maxBitrate, avgBitrate
    if (format.configuration.empty()) return;
    write_descriptor(decoder, 5, [&](BitWriter& info) { info.bytes(format.configuration); });
  };
  write_full_box(out, "esds", 0, 0, [&](BitWriter& box) {
    write_descriptor(box, 3, [&](BitWriter& stream) {
      write_zeros(stream, 2 + 1);  // ES_ID, flags
      write_descriptor(stream, 4, write_decoder_configuration);
      write_descriptor(stream, 6, [](BitWriter& layer) { layer.u8(2); });  // predefined for MP4
    });
  });
}

// "Encapsulation of Opus in ISO Base Media File Format", clause 4.3.2. The box has the fields of
// the identification header (RFC 7845, section 5.1) in the other byte order.
void write_opus_configuration(BitWriter& out, Bytes header) {
  write_box(out, "dOps", [&](BitWriter& box) {
    box.u8(0);                                      // Version
    box.u8(header[9]);                              // OutputChannelCount
    box.u16(little_endian(header.subspan(10, 2)));  // PreSkip
    box.u32(little_endian(header.subspan(12, 4)));  // InputSampleRate
    box.u16(little_endian(header.subspan(16, 2)));  // OutputGain
    box.bytes(header.subspan(18));                  // ChannelMappingFamily and its table
  });
}

// 3GPP TS 26.244, clause 6.8.
void write_h263_configuration(BitWriter& out) {
  write_box(out, "d263", [](BitWriter& box) {
    write_zeros(box, 4 + 1);  // vendor, decoder_version
    box.u8(10);               // H263_Level
    box.u8(0);                // H263_Profile
  });
}

void write_codec_configuration(BitWriter& out, const TrackFormat& format) {
  const auto copy = [&](BitWriter& box) { box.bytes(format.configuration); };
  switch (format.codec) {
    case TrackCodec::h264:
      return write_box(out, "avcC", copy);
    case TrackCodec::h265:
      return write_box(out, "hvcC", copy);
    case TrackCodec::h263:
      return write_h263_configuration(out);
    case TrackCodec::opus:
      return write_opus_configuration(out, format.configuration);
    case TrackCodec::mpeg4:
      return write_stream_descriptor(out, 0x20, format);
    case TrackCodec::aac:
      return write_stream_descriptor(out, 0x40, format);
    case TrackCodec::jpeg:
      return write_stream_descriptor(out, 0x6C, format);
    case TrackCodec::mpeg_audio:
      // It is MPEG-1 from 32 kHz up, and MPEG-2 below. The frames themselves name their layer.
      return write_stream_descriptor(out, format.rate >= 32000 ? 0x6B : 0x69, format);
    default:
      // The sample entry says all that there is to say about G.711 and PCM.
      return;
  }
}

std::string_view sample_entry_type(const TrackFormat& format) {
  switch (format.codec) {
    case TrackCodec::h264:
      return format.sets_in_band ? "avc3" : "avc1";
    case TrackCodec::h265:
      return format.sets_in_band ? "hev1" : "hvc1";
    case TrackCodec::mpeg4:
    case TrackCodec::jpeg:
      return "mp4v";
    case TrackCodec::h263:
      return "s263";
    case TrackCodec::opus:
      return "Opus";
    // These four are QuickTime's. ISO has none for G.711, and few players know its own for PCM.
    case TrackCodec::alaw:
      return "alaw";
    case TrackCodec::mulaw:
      return "ulaw";
    case TrackCodec::pcm_little_endian:
      return "sowt";
    case TrackCodec::pcm_big_endian:
      return "twos";
    default:
      return "mp4a";
  }
}

// Clause 12.1.3.
void write_visual_fields(BitWriter& out, const TrackFormat& format) {
  write_zeros(out, 16);  // pre_defined, reserved
  out.u16(format.width);
  out.u16(format.height);
  out.u32(72 << 16);     // horizresolution
  out.u32(72 << 16);     // vertresolution
  out.u32(0);            // reserved
  out.u16(1);            // frame_count
  write_zeros(out, 32);  // compressorname
  out.u16(24);           // depth
  out.u16(0xFFFF);       // pre_defined
}

// Clause 12.2.3.
void write_audio_fields(BitWriter& out, const TrackFormat& format) {
  write_zeros(out, 8);  // reserved
  out.u16(format.channels);
  out.u16(16);  // samplesize
  out.u32(0);   // pre_defined, reserved
  out.u16(format.rate <= 0xFFFF ? format.rate : 0);
  out.u16(0);  // the rate's fraction
}

void write_sample_description(BitWriter& out, const TrackFormat& format) {
  write_full_box(out, "stsd", 0, 0, [&](BitWriter& box) {
    box.u32(1);  // entry_count
    write_box(box, sample_entry_type(format), [&](BitWriter& entry) {
      write_zeros(entry, 6);  // reserved
      entry.u16(1);           // data_reference_index
      format.is_video() ? write_visual_fields(entry, format) : write_audio_fields(entry, format);
      write_codec_configuration(entry, format);
      if (format.pixel_width == format.pixel_height) return;
      write_box(entry, "pasp", [&](BitWriter& aspect) {
        aspect.u32(format.pixel_width);
        aspect.u32(format.pixel_height);
      });
    });
  });
}

void write_track_header(BitWriter& out, unsigned id, const TrackFormat& format,
                        std::int64_t duration) {
  constexpr unsigned enabled_and_in_movie = 3;
  write_full_box(out, "tkhd", 1, enabled_and_in_movie, [&](BitWriter& box) {
    write_zeros(box, 8 + 8);  // creation_time, modification_time
    box.u32(id);
    box.u32(0);  // reserved
    box.bits(duration, 64);
    write_zeros(box, 8 + 2 + 2);             // reserved, layer, alternate_group
    box.u16(format.is_video() ? 0 : 0x100);  // volume
    box.u16(0);                              // reserved
    write_unit_matrix(box);
    box.u32(std::int64_t{format.width} * format.pixel_width / format.pixel_height << 16);
    box.u32(std::int64_t{format.height} << 16);
  });
}

void write_edit_list(BitWriter& out, const TrackTimes& times) {
  write_full_box(out, "elst", 1, 0, [&](BitWriter& box) {
    const auto write_edit = [&](std::int64_t duration, std::int64_t media_time) {
      box.bits(duration, 64);
      box.bits(media_time, 64);
      box.u32(fixed_point_one);  // media_rate
    };
    box.u32(times.start > 0 ? 2 : 1);
    if (times.start > 0) write_edit(times.start, -1);  // an empty edit
    write_edit(times.end - times.start, times.media_start);
  });
}

void write_media_header(BitWriter& out, const TrackFormat& format, std::int64_t duration) {
  write_full_box(out, "mdhd", 1, 0, [&](BitWriter& box) {
    write_zeros(box, 8 + 8);  // creation_time, modification_time
    box.u32(timescale_of(format));
    box.bits(duration, 64);
    box.u16(0x55C4);  // language: undetermined
    box.u16(0);       // pre_defined
  });
  write_full_box(out, "hdlr", 0, 0, [&](BitWriter& box) {
    box.u32(0);  // pre_defined
    box.bytes(as_bytes(format.is_video() ? "vide" : "soun"));
    write_zeros(box, 12 + 1);  // reserved, and an empty name
  });
}

void write_media_information(BitWriter& out, const TrackFormat& format,
                             const BoxBody& write_tables) {
  if (format.is_video()) {
    write_full_box(out, "vmhd", 0, 1, [](BitWriter& box) { write_zeros(box, 8); });
  } else {
    write_full_box(out, "smhd", 0, 0, [](BitWriter& box) { write_zeros(box, 4); });
  }
  write_box(out, "dinf", [](BitWriter& information) {
    write_full_box(information, "dref", 0, 0, [](BitWriter& box) {
      constexpr unsigned in_this_file = 1;
      box.u32(1);  // entry_count
      write_full_box(box, "url ", 0, in_this_file, [](BitWriter&) {});
    });
  });
  write_box(out, "stbl", [&](BitWriter& box) {
    write_sample_description(box, format);
    write_tables(box);
  });
}

}  // namespace

void write_box(BitWriter& out, std::string_view type, const BoxBody& body) {
  BitWriter content;
  body(content);
  out.u32(content.size() + 8);
  out.bytes(as_bytes(type));
  out.bytes(content.take());
}

void write_full_box(BitWriter& out, std::string_view type, unsigned version, unsigned flags,
                    const BoxBody& body) {
  write_box(out, type, [&](BitWriter& box) {
    box.u8(version);
    box.bits(flags, 24);
    body(box);
  });
}

void write_file_type(BitWriter& out) {
  write_box(out, "ftyp", [](BitWriter& box) {
    box.bytes(as_bytes("mp42"));
    box.u32(0);  // minor_version
    box.bytes(as_bytes("mp42isomiso6"));
  });
}

void write_movie_header(BitWriter& out, std::int64_t unix_us, std::int64_t duration,
                        unsigned track_count) {
  const std::int64_t created =
      std::max<std::int64_t>(unix_us / G_USEC_PER_SEC + seconds_from_1904_to_1970, 0);
  write_full_box(out, "mvhd", 1, 0, [&](BitWriter& box) {
    box.bits(created, 64);
    box.bits(created, 64);  // modification_time
    box.u32(movie_timescale);
    box.bits(duration, 64);
    box.u32(fixed_point_one);  // rate
    box.u16(0x100);            // volume
    write_zeros(box, 10);      // reserved
    write_unit_matrix(box);
    write_zeros(box, 24);      // pre_defined
    box.u32(track_count + 1);  // next_track_ID
  });
}

void write_track(BitWriter& out, unsigned id, const TrackFormat& format, const TrackTimes& times,
                 const BoxBody& write_tables) {
  write_box(out, "trak", [&](BitWriter& track) {
    write_track_header(track, id, format, times.end);
    if (times.end > 0) {
      write_box(track, "edts", [&](BitWriter& box) { write_edit_list(box, times); });
    }
    write_box(track, "mdia", [&](BitWriter& media) {
      write_media_header(media, format, times.media_duration);
      write_box(media, "minf",
                [&](BitWriter& box) { write_media_information(box, format, write_tables); });
    });
  });
}

}  // namespace cammeta::clipsink::mp4
