// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/pipeline/rtp_merger.h"

#include <deque>
#include <functional>
#include <memory>
#include <utility>

#include "carriers/rtp.h"
#include "meta/meta.h"
#include "support/pad_probe.h"
#include "tools/dump/pipeline/tap.h"

namespace cammeta::dump {
namespace {

// A frame leaves the depayloader at the latest when the next one starts.
constexpr std::size_t most_under_way = 4;

// Timestamps cannot tell which packet a frame came from, so packets are numbered. Depayloaders pass
// a meta with no tags on to the frame.
constexpr const char* ticket_meta = "GstCamMetaDumpTicket";

void put_ticket(GstBuffer* packet, guint64 number) {
  static const gchar* tags[] = {nullptr};
  [[maybe_unused]] static const GstMetaInfo* const registered =
      gst_meta_register_custom(ticket_meta, tags, nullptr, nullptr, nullptr);
  GstCustomMeta* meta = gst_buffer_add_custom_meta(packet, ticket_meta);
  gst_structure_set(gst_custom_meta_get_structure(meta), "number", G_TYPE_UINT64, number, nullptr);
}

// A frame has the ticket of its first packet with a record, since that is the record it keeps.
std::optional<guint64> ticket_of(GstBuffer* frame) {
  GstCustomMeta* meta = gst_buffer_get_custom_meta(frame, ticket_meta);
  guint64 number = 0;
  if (!meta || !gst_structure_get_uint64(gst_custom_meta_get_structure(meta), "number", &number)) {
    return std::nullopt;
  }
  return number;
}

// cammetaparse puts a frame's record on a second packet when that packet amends it, and after a
// loss, in case the first is dropped. So a frame's packets must be told by their timestamp.
std::optional<std::uint32_t> timestamp_of(GstBuffer* packet) {
  const auto header = rtp::read_header(BufferMap(packet).bytes());
  return header ? std::optional(header->timestamp) : std::nullopt;
}

bool has_marker(GstBuffer* packet) {
  std::uint8_t marker_and_type = 0;
  gst_buffer_extract(packet, 1, &marker_and_type, 1);
  return (marker_and_type & 0x80) != 0;
}

class PacketPicker {
 public:
  explicit PacketPicker(bool waits_for_marker) : waits_for_marker_(waits_for_marker) {}

  GstPadProbeReturn operator()(GstPad* pad, GstPadProbeInfo* info) {
    if (GST_IS_EVENT(info->data)) {
      if (GST_EVENT_TYPE(info->data) == GST_EVENT_EOS) pass_on(pad);
      return GST_PAD_PROBE_OK;
    }
    GstBuffer* packet = GST_PAD_PROBE_INFO_BUFFER(info);
    if (const auto timestamp = timestamp_of(packet); timestamp != timestamp_) {
      pass_on(pad);
      timestamp_ = timestamp;
      has_packet_ = has_record_ = false;
    }
    const bool is_better =
        has_record_ ? picked_ && has_amendment(packet) : !has_packet_ || find_meta(packet);
    if (is_better) {
      picked_.reset(gst_buffer_ref(packet));
      has_packet_ = true;
      has_record_ = find_meta(packet) != nullptr;
    }
    if (!waits_for_marker_ || has_marker(packet)) pass_on(pad);
    return GST_PAD_PROBE_DROP;
  }

 private:
  void pass_on(GstPad* pad) {
    const ObjectPtr<GstPad> peer(picked_ ? gst_pad_get_peer(pad) : nullptr);
    if (peer) gst_pad_chain(peer.get(), picked_.release());
  }

  bool waits_for_marker_;
  // These describe the current frame.
  std::optional<std::uint32_t> timestamp_;
  BufferPtr picked_;
  bool has_packet_ = false;
  bool has_record_ = false;
};

class Merger {
 public:
  Merger(InputResults& results, InputResults::Track& track) : results_(results), track_(track) {}

  void on_packet(GstBuffer*& packet, const TimedRecord& timed) {
    if (const auto timestamp = timestamp_of(packet); timestamp != timestamp_) {
      timestamp_ = timestamp;
      under_way_.emplace_back(timed);
      ++issued_;
    } else if (has_amendment(packet) && !under_way_.empty()) {
      under_way_.back() = OwnedTimedRecord(timed);
    }
    if (under_way_.size() > most_under_way) give_up_oldest();
    packet = gst_buffer_make_writable(packet);
    put_ticket(packet, issued_);
  }

  void on_frame(GstBuffer* frame, const TimedRecord& timed) {
    if (const auto ticket = issued_ > 0 ? ticket_of(frame) : std::nullopt) {
      // This is the rest of a frame that a loss has split, and its record has been reported.
      if (*ticket < oldest()) return;
      while (oldest() < *ticket) give_up_oldest();
      under_way_.pop_front();
    }
    results_.add(track_, timed);
  }

  void on_end() {
    while (!under_way_.empty()) give_up_oldest();
  }

 private:
  guint64 oldest() const { return issued_ + 1 - under_way_.size(); }

  void give_up_oldest() {
    results_.add(track_, under_way_.front().get());
    under_way_.pop_front();
  }

  InputResults& results_;
  InputResults::Track& track_;
  std::optional<std::uint32_t> timestamp_;
  std::deque<OwnedTimedRecord> under_way_;
  guint64 issued_ = 0;
};

}  // namespace

void tap_rtp_and_frames(GstPad* packets, GstPad* frames, InputResults& results,
                        InputResults::Track& track) {
  const auto merger = std::make_shared<Merger>(results, track);
  add_tap(packets, std::bind_front(&Merger::on_packet, merger));
  add_tap(frames, std::bind_front(&Merger::on_frame, merger), [merger] { merger->on_end(); });
}

void keep_one_packet_a_frame(GstPad* packets, bool is_audio) {
  add_probe(packets, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
            PacketPicker(!is_audio));
}

}  // namespace cammeta::dump
