// What vivotekdemux does, apart from being a GObject.
#pragma once

#include <array>
#include <optional>

#include "framing/camera_clock.h"
#include "framing/demux_formats.h"
#include "framing/demux_pads.h"
#include "parse/publisher.h"
#include "vivotek/application_data.h"
#include "vivotek/series6000/depacketizer.h"

namespace cammeta {

// Belongs to the streaming thread, but for `settings`; start() and stop() are for when there is
// none.
class Demuxer final : private vivotek::DataPacketListener {
 public:
  Demuxer(const Notices& notices, VendorList vendors);

  void start();
  void stop();
  GstFlowReturn chain(BufferPtr buffer);
  // For serialized events. Returns whether the event should go on downstream.
  bool handle_event(GstEvent* event);

  Settings settings;

 private:
  using Medium = vivotek::Medium;

  void on_data_packet(Bytes data_packet) override;
  void on_problem(vivotek::Problem problem, std::optional<Medium> medium) override;
  void send_video(const vivotek::Header& header, Bytes bitstream);
  void send_audio(const vivotek::Header& header, Bytes bitstream);
  bool follow_audio_format(const vivotek::Header& header, Bytes bitstream);
  CameraClock::Time place(Medium medium, const vivotek::Header& header);
  void send(Medium medium, BufferPtr buffer, Record* record);
  void warn_now_and_then(RateLimit& limit, const char* text);
  bool end_stream();
  void forget_formats();

  Notices notices_;
  vivotek::Depacketizer depacketizer_{*this};
  FrameReader reader_;
  // One for each medium, or their records would look like changes to each other.
  Publisher video_publisher_;
  Publisher audio_publisher_{&video_publisher_};
  const std::array<Publisher*, 2> publishers_{&video_publisher_, &audio_publisher_};
  DemuxPads pads_;
  CameraClock clock_;
  VideoFormat video_format_;
  std::optional<AudioFormat> audio_format_;
  bool audio_has_caps_ = false;

  GstSegment input_segment_;
  std::optional<CameraClock::Time> arrival_;
  GstFlowReturn flow_ = GST_FLOW_OK;
  // Apart, so that garbage cannot silence the word about the limit.
  RateLimit garbage_limit_;
  RateLimit refusal_limit_;
  bool warned_about_codec_ = false;
};

}  // namespace cammeta
