#include "parse/packet_tracker.h"

#include "support/buffer_head.h"

namespace cammeta {
namespace {

// RFC 3550's bound between a late packet and a sender that has started again.
constexpr std::uint16_t most_misorder = 100;

std::optional<rtp::Header> header_of(GstBuffer* packet) {
  std::array<std::uint8_t, rtp::fixed_header_size> bytes;
  if (gst_buffer_n_memory(packet) == 0) return std::nullopt;
  GstMemory* first = gst_buffer_peek_memory(packet, 0);
  if (first->size >= bytes.size()) return rtp::read_header(MemoryMap(first).bytes());
  const gsize size = gst_buffer_extract(packet, 0, bytes.data(), bytes.size());
  return rtp::read_header(Bytes(bytes).first(size));
}

Picture classify(GstBuffer* packet, Codec codec) {
  Picture picture = Picture::none;
  read_head(packet, [&](Bytes head) {
    picture = rtp::classify(codec, head);
    return picture != Picture::none;
  });
  return picture;
}

// Depayloaders join what is left of a frame to the next one, unless it has its beginning or its
// end. Only there is a record sure to stay with its own picture.
bool bounds_frame(GstBuffer* packet, Codec codec) {
  bool bounds = false;
  read_head(packet, [&](Bytes head) { return bounds = rtp::bounds_frame(codec, head); });
  return bounds;
}

}  // namespace

void PacketTracker::reset() {
  forget_frame();
  ssrc_.reset();
}

void PacketTracker::forget_frame() {
  waiting_.take();
  frame_ = {.timestamp = frame_.timestamp};
}

bool PacketTracker::follow(const rtp::Header& header) {
  if (header.ssrc != ssrc_) {
    if (ssrc_) publisher_.end_stream();
    reset();
    ssrc_ = header.ssrc;
    next_sequence_ = header.sequence;
    frame_.timestamp = header.timestamp;
  }
  const auto behind = static_cast<std::uint16_t>(next_sequence_ - header.sequence);
  const bool same_frame = header.timestamp == frame_.timestamp;
  const bool is_earlier = static_cast<std::int32_t>(header.timestamp - frame_.timestamp) < 0;
  if (is_earlier && behind > 0 && behind <= most_misorder) return false;
  next_sequence_ = header.sequence + 1;

  if (!same_frame) {
    // Parameter sets with a timestamp of their own lead to the next picture. After a loss, the
    // record's own picture may be what is missing.
    if (behind != 0) waiting_.take();
    frame_ = {.timestamp = header.timestamp};
  }
  frame_.stamp_in_doubt |= behind != 0;
  return true;
}

void PacketTracker::read_extension(GstBuffer* packet) {
  read_head(packet, [&](Bytes head) {
    return reader_.read({Carrier::rtp_extension}, head) != Picture::none;
  });
  if (reader_.damage() && !std::exchange(frame_.has_damage, true)) {
    publisher_.report(*reader_.damage());
  }
}

Stamp PacketTracker::process(GstBuffer* packet, Codec codec) {
  const auto header = header_of(packet);
  if (!header || !follow(*header)) return {};

  const bool reads = header->has_extension && !frame_.has_record;
  if (!reads && frame_.has_picture && !waiting_ && !(frame_.stamp_in_doubt && frame_.stamp)) {
    return {};
  }
  if (reads) read_extension(packet);
  const bool found = reads && reader_.record();

  const Picture picture = classify(packet, codec);
  if (found && (waiting_ || picture == Picture::none)) {
    waiting_.add(reader_, GST_BUFFER_PTS(packet));
    frame_.owns_waiting = true;
  }
  if (picture == Picture::none) return {};

  if (found || waiting_ || !frame_.has_picture) {
    Finding finding = waiting_ ? waiting_.take()
                      : found  ? Finding{reader_.record(), reader_.authority()}
                               : Finding{};
    // The packets of one frame can differ in PTS, as while a jitter buffer settles.
    if (frame_.owns_waiting) finding.sent_at = GST_CLOCK_TIME_NONE;
    frame_.stamp = frame_.has_picture ? publisher_.on_record(packet, finding)
                                      : publisher_.on_picture(packet, finding);
    frame_.has_picture = true;
    frame_.has_record = finding.record != nullptr;
    if (!frame_.stamp_in_doubt) return frame_.stamp;
  }
  if (!frame_.stamp_in_doubt || !frame_.stamp || !bounds_frame(packet, codec)) return {};
  frame_.stamp_in_doubt = false;
  return frame_.stamp;
}

}  // namespace cammeta
