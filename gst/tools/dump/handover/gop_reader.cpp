// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/handover/gop_reader.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "meta/meta.h"
#include "support/pads.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr GstClockTime pull_timeout = 50 * GST_MSECOND;
// Reading this much is quicker than a seek.
constexpr std::int64_t shortest_seek = 10 * GST_SECOND;
// A seek aims this far before its target, so that no picture there needs an earlier key frame.
constexpr std::int64_t seek_margin = 2 * GST_SECOND;
// Sound that has not come when the video is this far ahead is not in the file.
constexpr std::int64_t longest_sound_lag = 10 * GST_SECOND;

// The forms that both containers and decoders take.
CapsPtr storable_video_caps() {
  const ObjectPtr<GstElement> sink(
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make("cammetaclipsink", nullptr))));
  return CapsPtr(gst_pad_get_pad_template_caps(pad_of(sink.get(), "video")));
}

std::int64_t signed_stream_time(const GstSegment& segment, GstClockTime time) {
  guint64 magnitude = time;
  const int sign =
      segment.format == GST_FORMAT_TIME
          ? gst_segment_to_stream_time_full(&segment, GST_FORMAT_TIME, time, &magnitude)
          : 1;
  return sign * static_cast<std::int64_t>(magnitude);
}

}  // namespace

GopReader::GopReader(const Recording& recording, const DumpOptions& options, Use use)
    : recording_(recording),
      pipeline_(
          "cammetasrc name=source post-messages=false source.video ! "
          "appsink name=video sync=false async=false max-buffers=32 enable-last-sample=false"),
      timer_(options.zone, !options.timezone.empty()) {
  if (!pipeline_.problem().empty() || recording.track > 1) return;
  timer_.start_from(recording.first, recording.first_received_us);
  local_clock_.set_zone(options.timezone);

  GstElement* source = pipeline_.element("source");
  g_object_set(source, "uri",
               StringPtr(gst_filename_to_uri(recording.source.c_str(), nullptr)).get(), nullptr);
  if (use == Use::display) {
    g_object_set(source, "timezone", options.timezone.c_str(), "text-encoding",
                 options.text_encoding.c_str(), "model", options.model.c_str(), nullptr);
  } else {
    on_pad_added(source, std::bind_front(&GopReader::add_sound_sink, this));
  }
  video_.sink = GST_APP_SINK(pipeline_.element("video"));
  gst_app_sink_set_caps(video_.sink, storable_video_caps().get());
  pipeline_.play();
}

// Its queue has no limit, so that the sound never holds up the video that next() is waiting for.
void GopReader::add_sound_sink(GstPad* pad) {
  GstElement* sink = gst_element_factory_make("appsink", nullptr);
  g_object_set(sink, "sync", FALSE, "async", FALSE, "enable-last-sample", FALSE, nullptr);
  gst_bin_add(GST_BIN(GST_OBJECT_PARENT(GST_PAD_PARENT(pad))), sink);
  gst_element_set_state(sink, GST_STATE_PLAYING);
  gst_pad_link(pad, pad_of(sink, "sink"));
  sound_.sink = GST_APP_SINK(sink);
}

bool GopReader::Track::pull(GstClockTime timeout) {
  const SamplePtr sample(sink ? gst_app_sink_try_pull_sample(sink, timeout) : nullptr);
  if (!sample) return false;
  GstBuffer* buffer = gst_sample_get_buffer(sample.get());
  GstCaps* caps = gst_sample_get_caps(sample.get());
  if (!caps) return pull(timeout);
  const GstSegment& segment = *gst_sample_get_segment(sample.get());
  stream_time.set_frame_duration(frame_duration_of(caps));
  const FrameSpan span = stream_time.advance(buffer);
  const std::int64_t pts = signed_stream_time(segment, span.start);
  frames.push_back(
      {.buffer = BufferPtr(gst_buffer_ref(buffer)),
       .caps = CapsPtr(gst_caps_ref(caps)),
       .pts = pts,
       .dts = GST_BUFFER_DTS_IS_VALID(buffer) ? signed_stream_time(segment, buffer->dts) : pts,
       .duration = static_cast<std::int64_t>(span.duration),
       .is_key = !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT)});
  return true;
}

// The frames that were read before an error are still on their way, so those are waited for.
bool GopReader::read_picture() {
  while (!has_ended_ && !stop_requested()) {
    const bool had_failed = !pipeline_.problem().empty();
    if (video_.pull(had_failed ? GST_SECOND : pull_timeout)) {
      give_time(video_.frames.back());
      position_ = std::max(position_, video_.frames.back().end());
      return true;
    }
    has_ended_ = had_failed || video_.has_ended();
  }
  return false;
}

void GopReader::give_time(CodedFrame& picture) {
  const auto stream_time = static_cast<GstClockTime>(std::max<std::int64_t>(picture.pts, 0));
  record_.clear();
  read_meta(picture.buffer.get(), record_);
  local_clock_.complete(record_, stream_time);
  const FrameTime time = timer_.time_of(record_, stream_time);
  picture.common_us = time.common_us;
  picture.counts_whole_seconds = record_.counts_whole_seconds();

  // An export may lack the frames from which this time was worked out, so the record takes it
  // along.
  if (record_.empty() || has_clock(record_) || reception_time_of(record_) || !time.unix_us) return;
  Record receipt;
  receipt.set(fields::received_unix_us, *time.unix_us);
  picture.buffer.reset(gst_buffer_make_writable(picture.buffer.release()));
  attach_meta(picture.buffer.get(), receipt);
}

std::optional<Gop> GopReader::next() {
  Gop gop;
  std::deque<CodedFrame>& waiting = video_.frames;
  for (; !waiting.empty() || read_picture(); waiting.pop_front()) {
    if (waiting.front().is_key && !gop.pictures.empty()) break;
    // Nothing can be made of the pictures before a file's first key frame.
    if (waiting.front().is_key || !gop.pictures.empty()) {
      gop.pictures.push_back(std::move(waiting.front()));
    }
  }
  if (gop.pictures.empty() || stop_requested()) return std::nullopt;
  take_sound(gop);
  return gop;
}

void GopReader::take_sound(Gop& gop) {
  const std::int64_t end = gop.end();
  std::deque<CodedFrame>& waiting = sound_.frames;
  while ((waiting.empty() || waiting.back().end() < end) && !sound_.has_ended() &&
         !stop_requested()) {
    // The demuxer gives no more sound while the video's queue is full.
    if (sound_.pull(0) || (position_ < end + longest_sound_lag && read_picture())) continue;
    // Only the first wait is long, in case the sound's thread is merely behind.
    const bool has_come = sound_.pull(is_sound_missing_ ? 0 : GST_SECOND);
    is_sound_missing_ = !has_come;
    if (!has_come) break;
  }
  if (!waiting.empty()) is_sound_missing_ = false;
  for (; !waiting.empty() && waiting.front().pts < end; waiting.pop_front()) {
    gop.sound.push_back(std::move(waiting.front()));
  }
}

bool GopReader::skip_to(std::int64_t stream_time) {
  const std::int64_t target = stream_time - seek_margin;
  if (!recording_.has_digest || target < std::max(position_, sought_) + shortest_seek) return false;
  // A demuxer can seek only once it runs.
  if (position_ == 0 && !read_picture()) return false;
  sought_ = target;
  const auto flags = static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT |
                                               GST_SEEK_FLAG_SNAP_BEFORE);
  if (!gst_element_seek_simple(GST_ELEMENT(video_.sink.load()), GST_FORMAT_TIME, flags, target)) {
    return false;
  }
  video_.frames.clear();
  sound_.frames.clear();
  return true;
}

std::string GopReader::problem() {
  if (recording_.track > 1) return "Only a file's first video track can be read for this.";
  const GstClockTime last = recording_.last.stream_time;
  // A clip's last record may be on a key frame that is shown only in the next clip.
  const bool is_short =
      position_ == 0 ||
      (GST_CLOCK_TIME_IS_VALID(last) && position_ + GST_SECOND < static_cast<std::int64_t>(last));
  if (!has_ended_ || !is_short) return {};
  return pipeline_.problem().empty() ? "Its video ends before its last record."
                                     : pipeline_.problem();
}

}  // namespace cammeta::dump
