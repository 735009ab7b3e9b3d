// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/demuxer.h"

#include <numeric>
#include <utility>
#include <vector>

#include "codecs/picture_type.h"
#include "support/stream_time.h"
#include "vendors/vivotek/picture_header.h"

namespace cammeta {
namespace {

using vivotek::Problem;
using Time = CameraClock::Time;

constexpr std::size_t longest_padding = 3;

BufferPtr new_buffer(Bytes bytes, Time pts, std::optional<Time> duration) {
  BufferPtr buffer(gst_buffer_new_memdup(bytes.data(), bytes.size()));
  buffer->pts = buffer->dts = pts;
  buffer->duration = duration ? static_cast<GstClockTime>(*duration) : GST_CLOCK_TIME_NONE;
  return buffer;
}

}  // namespace

Demuxer::Demuxer(const Notices& notices, Settings& settings, VendorList vendors)
    : notices_(notices),
      stats_(settings.stats),
      reader_(vendors),
      video_publisher_(notices, settings, vendors),
      pads_(notices) {
  reader_.set_observer(&video_publisher_);
  gst_segment_init(&input_segment_, GST_FORMAT_UNDEFINED);
}

void Demuxer::start() {
  const EventPtr output_segment(new_time_segment());
  for (Publisher* publisher : publishers_) {
    publisher->start();
    publisher->handle_event(output_segment.get());
  }
  gst_segment_init(&input_segment_, GST_FORMAT_UNDEFINED);
  garbage_limit_ = refusal_limit_ = {};
  warned_about_codec_ = false;
  warned_about_h263_ = false;
}

void Demuxer::stop() {
  for (Publisher* publisher : publishers_) publisher->stop();
  depacketizer_.reset();
  pads_.remove();
  clock_ = {};
  decode_timer_ = {};
  forget_formats();
}

void Demuxer::forget_formats() {
  video_format_ = {};
  audio_format_.reset();
}

GstFlowReturn Demuxer::chain(BufferPtr buffer) {
  flow_ = GST_FLOW_OK;
  if (GST_BUFFER_IS_DISCONT(buffer.get())) depacketizer_.mark_break();

  const GstClockTime arrival =
      input_segment_.format == GST_FORMAT_TIME
          ? gst_segment_to_running_time(&input_segment_, GST_FORMAT_TIME, buffer->pts)
          : buffer->pts;
  // The bound leaves room for sums, and rules out GST_CLOCK_TIME_NONE.
  arrival_ = arrival < INT64_MAX / 4 ? std::optional<Time>(arrival) : std::nullopt;
  depacketizer_.push(BufferMap(buffer.get()).bytes());
  return flow_;
}

bool Demuxer::handle_event(GstEvent* event) {
  bool forward = false;
  flow_ = GST_FLOW_OK;
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
    case GST_EVENT_GAP:
      return false;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment(event, &input_segment_);
      pads_.set_segment_seqnum(gst_event_get_seqnum(event));
      return false;
    case GST_EVENT_STREAM_START:
      depacketizer_.finish();
      forget_formats();
      pads_.start_stream(event);
      break;
    case GST_EVENT_FLUSH_STOP:
      depacketizer_.reset();
      clock_ = {};
      decode_timer_ = {};
      pads_.restart();
      forward = true;
      break;
    case GST_EVENT_EOS:
      forward = end_stream();
      break;
    default:
      return true;
  }
  for (Publisher* publisher : publishers_) publisher->handle_event(event);
  return forward;
}

// Posts an error if the EOS can reach no sink, since the application would otherwise wait for ever.
bool Demuxer::end_stream() {
  depacketizer_.finish();
  if (const GstFlowReturn flow = pads_.end_stream(); flow != GST_FLOW_OK) flow_ = flow;
  GstElement* element = notices_.element();
  GstDebugCategory* const GST_CAT_DEFAULT = notices_.category();
  if (pads_.empty()) {
    GST_ELEMENT_ERROR(element, STREAM, DEMUX,
                      ("The stream ended with no playable Vivotek 6000-series Data Packet in it."),
                      (nullptr));
    return false;
  }
  if (flow_ == GST_FLOW_NOT_LINKED || flow_ < GST_FLOW_EOS) GST_ELEMENT_FLOW_ERROR(element, flow_);
  return true;
}

void Demuxer::on_problem(Problem problem, std::optional<Medium> medium) {
  for (const Medium each : {Medium::audio, Medium::video}) {
    if (!medium || medium == each) pads_.mark_discont(each);
  }
  switch (problem) {
    case Problem::garbage:
      return warn_now_and_then(garbage_limit_,
                               "Skipping bytes that are no Vivotek 6000-series packet.");
    case Problem::wrong_size:
      return warn_now_and_then(garbage_limit_,
                               "Dropped a Data Packet whose packets do not add up to its size.");
    case Problem::too_large:
      return warn_now_and_then(refusal_limit_, "Refused a Data Packet over the limit of 16 MiB.");
    case Problem::cut_short:
    case Problem::loss:
    case Problem::disorder:
      // These are normal on a network and at the end of a recording, so they get no warning.
      CAMMETA_DEBUG(notices_, "%s",
                    problem == Problem::disorder ? "packet out of turn" : "data is missing");
  }
}

void Demuxer::warn_now_and_then(RateLimit& limit, const char* text) {
  stats_.damaged.increment();
  if (limit.admit()) notices_.warn(GST_STREAM_ERROR_DEMUX, text);
}

void Demuxer::on_data_packet(Bytes data_packet) {
  const auto header = vivotek::read_header(data_packet);
  if (!header || flow_ != GST_FLOW_OK) return;
  const Medium medium = vivotek::medium_of(header->fourcc);
  reader_.read({Carrier::data_packet}, data_packet);
  if (const auto& damage = reader_.damage()) publishers_[index_of(medium)]->report(*damage);

  const std::size_t start = vivotek::header_size + header->user_data_size;
  if (start >= data_packet.size()) {
    pads_.mark_discont(medium);
  } else if (medium == Medium::video) {
    send_video(*header, data_packet.subspan(start));
  } else if (follow_audio_format(*header, data_packet.subspan(start))) {
    send_audio(*header, data_packet.subspan(start));
  }
}

void Demuxer::send_video(const vivotek::Header& header, Bytes bitstream) {
  const Codec codec = vivotek::codec_of(header.fourcc);
  const auto standard = codec == Codec::h263 ? standard_h263_of(bitstream) : std::nullopt;
  if (standard) bitstream = *standard;
  if (CapsPtr caps = video_format_.follow(codec, bitstream)) {
    pads_.set_caps(Medium::video, std::move(caps));
  }
  if (!pads_.admits(Medium::video)) return;

  if (video_format_.reorders()) decode_timer_.expect_reordering();
  const Time pts = place_video(header, codec, bitstream);
  const auto dts = decode_timer_.decode_time_of(pts);
  const auto interval = decode_timer_.reordered_interval();
  BufferPtr buffer =
      new_buffer(bitstream, pts, interval ? interval : clock_.usual_step(Medium::video));
  buffer->dts = dts ? static_cast<GstClockTime>(*dts) : GST_CLOCK_TIME_NONE;
  if (header.frame_type != vivotek::intra_frame && codec != Codec::jpeg) {
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
  }
  send(Medium::video, std::move(buffer), reader_.record());
}

// The FourCC H263 stands both for standard pictures and for those of the 3000 series. Returns
// nothing if the picture is to go on as it is.
std::optional<ByteVector> Demuxer::standard_h263_of(Bytes picture) {
  if (!vivotek::has_picture_header(picture)) return std::nullopt;
  auto standard = vivotek::to_standard_h263(picture);
  if (!standard && !std::exchange(warned_about_h263_, true)) {
    notices_.warn(
        GST_STREAM_ERROR_FORMAT,
        "A picture is not standard H.263, and cannot be converted: its 3000-series header "
        "is damaged, or names no size that Vivotek has defined.");
  }
  return standard;
}

Time Demuxer::place_video(const vivotek::Header& header, Codec codec, Bytes bitstream) {
  const CameraClock::Packet packet = clock_packet(Medium::video, header);
  // Not every sender marks B-frames in the header, so the bitstream counts too.
  if (const auto earlier = clock_.place_earlier(packet);
      earlier &&
      (header.frame_type == vivotek::bidirectional_frame || is_bidirectional(codec, bitstream))) {
    return *earlier;
  }
  const Time pts = clock_.place(packet);
  clock_.advance(Medium::video, pts, clock_.usual_step(Medium::video));
  return pts;
}

bool Demuxer::follow_audio_format(const vivotek::Header& header, Bytes bitstream) {
  const auto codec = vivotek::audio_codec_of(header.fourcc);
  if (const Record* record = reader_.record(); codec && record) {
    const AudioFormat format = AudioFormat::of(*codec, *record, bitstream, audio_format_);
    if (format != audio_format_) {
      audio_format_ = format;
      CapsPtr caps = format.caps();
      audio_has_caps_ = caps != nullptr;
      if (caps) pads_.set_caps(Medium::audio, std::move(caps));
    }
    if (audio_has_caps_) return pads_.admits(Medium::audio);
  }
  if (!std::exchange(warned_about_codec_, true)) {
    const StringPtr name(g_strescape(std::string(header.fourcc).c_str(), nullptr));
    notices_.warn(GST_STREAM_ERROR_CODEC_NOT_FOUND,
                  codec == vivotek::AudioCodec::aac
                      ? "AAC audio is left out until a Data Packet gives its rate and channels."
                      : std::string("Data Packets of type '") + name.get() +
                            "' are left out: GStreamer has no caps for that codec.");
  }
  return false;
}

void Demuxer::send_audio(const vivotek::Header& header, Bytes bitstream) {
  Record* record = reader_.record();
  if (!record || !audio_format_) return;
  // The sizes are copied, because publishing the record can move its storage.
  const auto listed = record->get(fields::audio_unit_sizes).value_or(std::span<std::uint32_t>());
  std::vector<std::size_t> sizes(listed.begin(), listed.end());
  if (sizes.empty()) sizes.push_back(bitstream.size());

  const std::size_t total = std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
  if (total > bitstream.size() || total + longest_padding < bitstream.size()) {
    record->set(fields::damaged, true);
    audio_publisher_.report(
        {"vivotek", "access unit sizes", "do not add up to the bitstream", vivotek::header_size});
  }

  Time pts = clock_.place(clock_packet(Medium::audio, header));
  for (const std::size_t size : sizes) {
    if (size > bitstream.size() || flow_ != GST_FLOW_OK) return pads_.mark_discont(Medium::audio);
    const Time duration = audio_format_->duration_of(size);
    clock_.advance(Medium::audio, pts, duration);
    if (size > 0) {
      send(Medium::audio, new_buffer(bitstream.first(size), pts, duration),
           std::exchange(record, nullptr));
    }
    bitstream = bitstream.subspan(size);
    pts += duration;
  }
}

CameraClock::Packet Demuxer::clock_packet(Medium medium, const vivotek::Header& header) const {
  std::optional<Time> time;
  if (header.milliseconds <= 999) {
    time = static_cast<Time>(header.seconds * GST_SECOND + header.milliseconds * GST_MSECOND);
  }
  return {medium, time, arrival_};
}

void Demuxer::send(Medium medium, BufferPtr buffer, Record* record) {
  CAMMETA_LOG(notices_, "%s at %" GST_TIME_FORMAT ", %s a record",
              medium == Medium::video ? "video" : "audio", GST_TIME_ARGS(buffer->pts),
              record ? "with" : "without");
  if (const Stamp stamp = publishers_[index_of(medium)]->on_picture(buffer.get(), {record})) {
    stamp.attach_to(buffer.get());
  }
  flow_ = pads_.push(medium, std::move(buffer));
}

}  // namespace cammeta
