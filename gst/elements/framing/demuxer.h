// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns the Data Packets of a Vivotek 6000-series stream into timed buffers with their records.
#pragma once

#include <array>
#include <optional>

#include "elements/framing/camera_clock.h"
#include "elements/framing/demux_formats.h"
#include "elements/framing/demux_pads.h"
#include "meta/publisher.h"
#include "support/decode_timer.h"
#include "vendors/vivotek/application_data.h"
#include "vendors/vivotek/series6000/depacketizer.h"

namespace cammeta {

// Only the streaming thread uses this, except for start() and stop(), which are called while it is
// not running.
class Demuxer final : private vivotek::DataPacketListener {
 public:
  // `settings` must outlive the demuxer.
  Demuxer(const Notices& notices, Settings& settings, VendorList vendors);

  void start();
  void stop();
  GstFlowReturn chain(BufferPtr buffer);
  // For serialized events. Returns whether the event should go on downstream.
  bool handle_event(GstEvent* event);

 private:
  using Medium = vivotek::Medium;

  void on_data_packet(Bytes data_packet) override;
  void on_problem(vivotek::Problem problem, std::optional<Medium> medium) override;
  void send_video(const vivotek::Header& header, Bytes bitstream);
  std::optional<ByteVector> standard_h263_of(Bytes picture);
  void send_audio(const vivotek::Header& header, Bytes bitstream);
  bool follow_audio_format(const vivotek::Header& header, Bytes bitstream);
  CameraClock::Packet clock_packet(Medium medium, const vivotek::Header& header) const;
  CameraClock::Time place_video(const vivotek::Header& header, Codec codec, Bytes bitstream);
  void send(Medium medium, BufferPtr buffer, Record* record);
  void warn_now_and_then(RateLimit& limit, const char* text);
  bool end_stream();
  void forget_formats();

  Notices notices_;
  Stats& stats_;
  vivotek::Depacketizer depacketizer_{*this};
  FrameReader reader_;
  // Each medium has its own publisher. With one, every audio record would look like a change from
  // the video's, and the other way round.
  Publisher video_publisher_;
  Publisher audio_publisher_{&video_publisher_};
  const std::array<Publisher*, 2> publishers_{&video_publisher_, &audio_publisher_};
  DemuxPads pads_;
  CameraClock clock_;
  DecodeTimer decode_timer_;
  VideoFormat video_format_;
  std::optional<AudioFormat> audio_format_;
  bool audio_has_caps_ = false;

  GstSegment input_segment_;
  std::optional<CameraClock::Time> arrival_;
  GstFlowReturn flow_ = GST_FLOW_OK;
  RateLimit garbage_limit_;
  // Has its own rate limit, so that warnings about garbage cannot suppress the one about the size
  // limit.
  RateLimit refusal_limit_;
  bool warned_about_codec_ = false;
  bool warned_about_h263_ = false;
};

}  // namespace cammeta
