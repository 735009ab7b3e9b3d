#include "tools/input/rtp_merger.h"

#include <deque>
#include <memory>
#include <utility>

#include "carriers/rtp.h"
#include "tools/input/tap.h"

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

// That of the frame's first packet with a record, which is the record that the frame keeps.
std::optional<guint64> ticket_of(GstBuffer* frame) {
  GstCustomMeta* meta = gst_buffer_get_custom_meta(frame, ticket_meta);
  guint64 number = 0;
  if (!meta || !gst_structure_get_uint64(gst_custom_meta_get_structure(meta), "number", &number)) {
    return std::nullopt;
  }
  return number;
}

// After a loss, cammetaparse puts a frame's record on a second packet, in case the first is
// dropped.
class RepeatFilter {
 public:
  bool is_repeat(GstBuffer* packet) {
    const auto header = rtp::read_header(BufferMap(packet).bytes());
    return header && std::exchange(timestamp_, header->timestamp) == header->timestamp;
  }

 private:
  std::optional<std::uint32_t> timestamp_;
};

class Merger {
 public:
  Merger(Journal& journal, Journal::Track& track) : journal_(journal), track_(track) {}

  void on_packet(GstBuffer*& packet, const Sighting& sighting) {
    if (!repeats_.is_repeat(packet)) {
      under_way_.emplace_back(sighting);
      ++issued_;
    }
    if (under_way_.size() > most_under_way) give_up_oldest();
    packet = gst_buffer_make_writable(packet);
    put_ticket(packet, issued_);
  }

  void on_frame(GstBuffer* frame, Sighting sighting) {
    if (const auto ticket = issued_ > 0 ? ticket_of(frame) : std::nullopt) {
      // The rest of a frame that a loss has split.
      if (*ticket < oldest()) return;
      while (oldest() < *ticket) give_up_oldest();
      under_way_.front().get().withdrawn.for_each(
          [&](const Field& field) { sighting.withdrawn.insert(field); });
      under_way_.pop_front();
    }
    journal_.add(track_, sighting);
  }

  void on_end() {
    while (!under_way_.empty()) give_up_oldest();
  }

 private:
  guint64 oldest() const { return issued_ + 1 - under_way_.size(); }

  void give_up_oldest() {
    journal_.add(track_, under_way_.front().get());
    under_way_.pop_front();
  }

  Journal& journal_;
  Journal::Track& track_;
  RepeatFilter repeats_;
  std::deque<KeptSighting> under_way_;
  guint64 issued_ = 0;
};

}  // namespace

void tap_rtp(GstPad* packets, Journal& journal, Journal::Track& track) {
  add_tap(packets, [&, repeats = RepeatFilter()](GstBuffer* packet, const Sighting& seen) mutable {
    if (!repeats.is_repeat(packet)) journal.add(track, seen);
  });
}

void tap_rtp_and_frames(GstPad* packets, GstPad* frames, Journal& journal, Journal::Track& track) {
  const auto merger = std::make_shared<Merger>(journal, track);
  add_tap(packets, std::bind_front(&Merger::on_packet, merger));
  add_tap(frames, std::bind_front(&Merger::on_frame, merger), [merger] { merger->on_end(); });
}

}  // namespace cammeta::dump
