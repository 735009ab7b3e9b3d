// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/parse/packet_tracker.h"

#include <array>
#include <utility>

#include "support/buffer_head.h"

namespace cammeta {
namespace {

// RFC 3550's bound between a late packet and a sender that has started again.
constexpr std::uint16_t most_misorder = 100;
// At a low packet rate a restart can fall within that bound. No network delays a packet by half a
// second of the 90 kHz video clock behind its successors, nor several whole frames in a row.
constexpr std::int32_t most_delay_ticks = 45'000;
constexpr unsigned most_late_frames = 3;

std::optional<rtp::Header> header_of(GstBuffer* packet) {
  std::array<std::uint8_t, rtp::fixed_header_size> bytes;
  if (gst_buffer_n_memory(packet) == 0) return std::nullopt;
  GstMemory* first = gst_buffer_peek_memory(packet, 0);
  if (first->size >= bytes.size()) return rtp::read_header(MemoryMap(first).bytes());
  const gsize size = gst_buffer_extract(packet, 0, bytes.data(), bytes.size());
  return rtp::read_header(Bytes(bytes).first(size));
}

bool has_marker(GstBuffer* packet) {
  std::uint8_t marker_and_type = 0;
  gst_buffer_extract(packet, 1, &marker_and_type, 1);
  return (marker_and_type & 0x80) != 0;
}

Picture classify(GstBuffer* packet, Codec codec) {
  Picture picture = Picture::none;
  read_head(packet, [&](Bytes head) {
    picture = rtp::classify(codec, head);
    return picture != Picture::none;
  });
  return picture;
}

// After a loss, a depayloader joins the remains of a frame to the next frame, unless they include
// its first or its last picture data. A record is therefore safe only on those two packets.
bool bounds_frame(GstBuffer* packet, Codec codec) {
  bool bounds = false;
  read_head(packet, [&](Bytes head) { return bounds = rtp::bounds_frame(codec, head); });
  return bounds;
}

bool has_cumulative_field(const Record& record) {
  bool found = false;
  record.present().for_each(
      [&](const Field& field) { found |= (field.roles & role::cumulative) != 0; });
  return found;
}

}  // namespace

void PacketTracker::reset() {
  forget_frame();
  ssrc_.reset();
}

void PacketTracker::forget_frame() {
  finish_frame();
  waiting_.take();
  frame_ = {.timestamp = frame_.timestamp};
}

void PacketTracker::finish_frame() {
  if (std::exchange(frame_.record_may_grow, false)) publisher_.on_finished_record(*growing_);
}

bool PacketTracker::is_late(const rtp::Header& header) {
  const auto behind = static_cast<std::uint16_t>(next_sequence_ - header.sequence);
  const auto ticks = static_cast<std::int32_t>(header.timestamp - frame_.timestamp);
  if (behind == 0 || behind > most_misorder || ticks >= 0 || ticks < -most_delay_ticks) {
    late_.frames = 0;
    return false;
  }
  if (late_.frames == 0 || header.sequence != late_.next_sequence) {
    late_.frames = 1;
  } else if (header.timestamp != late_.timestamp) {
    ++late_.frames;
  }
  late_.next_sequence = header.sequence + 1;
  late_.timestamp = header.timestamp;
  return late_.frames <= most_late_frames;
}

bool PacketTracker::follow(const rtp::Header& header) {
  if (header.ssrc != ssrc_) {
    CAMMETA_DEBUG(publisher_.notices(), "a stream starts with SSRC %08x", header.ssrc);
    const bool had_stream = ssrc_.has_value();
    reset();
    if (had_stream) publisher_.end_stream();
    ssrc_ = header.ssrc;
    next_sequence_ = header.sequence;
    frame_.timestamp = header.timestamp;
  }
  if (is_late(header)) {
    CAMMETA_DEBUG(publisher_.notices(), "packet %u is not read: its frame is over",
                  header.sequence);
    return false;
  }
  const bool follows_loss = header.sequence != next_sequence_;
  if (follows_loss) {
    CAMMETA_DEBUG(publisher_.notices(), "packet %u came where %u was due", header.sequence,
                  next_sequence_);
  }
  next_sequence_ = header.sequence + 1;

  if (header.timestamp != frame_.timestamp) {
    finish_frame();
    // A record on parameter sets that have their own timestamp goes on to the next picture. After a
    // loss it does not, because its own picture may be among the lost packets.
    if (follows_loss && waiting_.take().record) {
      CAMMETA_DEBUG(publisher_.notices(), "dropped the waiting record: its picture may be lost");
    }
    frame_ = {.timestamp = header.timestamp};
  }
  frame_.stamp_in_doubt |= follows_loss;
  return true;
}

bool PacketTracker::read_extension(GstBuffer* packet) {
  read_head(packet, [&](Bytes head) {
    return reader_.read({Carrier::rtp_extension}, head) != Picture::none;
  });
  if (reader_.damage() && !std::exchange(frame_.has_damage, true)) {
    publisher_.report(*reader_.damage());
  }
  return reader_.record() != nullptr;
}

void PacketTracker::publish(GstBuffer* packet, Codec codec, FoundRecord found) {
  // The packets of one frame can differ in PTS, as they do while a jitter buffer settles. That
  // difference must not be added to the camera's time.
  if (frame_.owns_waiting) found.sent_at = GST_CLOCK_TIME_NONE;

  // ONVIF's end flags come on a frame's last packet, and JPEG segments can fill several packets.
  found.may_grow = found.record && has_cumulative_field(*found.record);
  if (found.record && (found.may_grow || codec == Codec::jpeg)) {
    if (!growing_) growing_ = std::make_unique<Record>();
    *growing_ = *found.record;
    found.record = growing_.get();
    frame_.record_may_grow = true;
  }
  frame_.stamp = frame_.has_picture ? publisher_.on_record(packet, found)
                                    : publisher_.on_picture(packet, found);
  frame_.has_picture = true;
  frame_.has_record = found.record != nullptr;
}

bool PacketTracker::amend_record() {
  if (!fill_absent(*growing_, *reader_.record())) return false;
  publisher_.on_amended_record({growing_.get(), frame_.stamp.authority});
  frame_.stamp.is_amendment = true;
  return true;
}

Stamp PacketTracker::stamp_for(GstBuffer* packet, const rtp::Header& header, Codec codec) {
  const bool was_read = wants_extension(header) && read_extension(packet);
  const bool found = was_read && !frame_.has_record;
  const bool amended = was_read && frame_.has_record && amend_record();

  const Picture picture = classify(packet, codec);
  if (found && (waiting_ || picture == Picture::none)) {
    CAMMETA_LOG(publisher_.notices(), "the record of packet %u waits for picture data",
                header.sequence);
    waiting_.add(reader_, GST_BUFFER_PTS(packet));
    frame_.owns_waiting = true;
  }
  if (picture == Picture::none) return {};

  const bool publishes = found || waiting_ || !frame_.has_picture;
  if (publishes) {
    publish(packet, codec,
            waiting_ ? waiting_.take()
            : found  ? FoundRecord{reader_.record(), reader_.authority()}
                     : FoundRecord{});
  }
  if (!frame_.stamp_in_doubt) return publishes || amended ? frame_.stamp : Stamp{};
  if (!frame_.stamp || !bounds_frame(packet, codec)) return {};
  frame_.stamp_in_doubt = false;
  return frame_.stamp;
}

Stamp PacketTracker::process(GstBuffer* packet, Codec codec) {
  const auto header = header_of(packet);
  if (!header) return {};
  // Nearly every packet continues a frame that is settled, and so takes neither of the long ways.
  if (continues_frame(*header)) {
    ++next_sequence_;
    late_.frames = 0;
  } else if (!follow(*header)) {
    return {};
  }
  const Stamp stamp =
      is_frame_settled() && !wants_extension(*header) ? Stamp{} : stamp_for(packet, *header, codec);
  if (frame_.record_may_grow && has_marker(packet)) finish_frame();
  return stamp;
}

}  // namespace cammeta
