// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/framing/typefind.h"

#include <algorithm>

#include "codecs/h263.h"
#include "elements/framing/h263_scanner.h"
#include "frame/frame_reader.h"
#include "support/owners.h"
#include "vendors/vendors.h"
#include "vendors/vivotek/application_data.h"
#include "vendors/vivotek/series6000/splitter.h"

namespace cammeta {
namespace {

// Every file that GStreamer opens comes here first, so few bytes are asked for. A search for a
// start in mid-stream is a typefinder of its own, which runs only when no other is certain.
constexpr std::size_t head_size = 4096;
constexpr std::size_t search_size = std::size_t{256} << 10;
constexpr guint head_rank = GST_RANK_PRIMARY + 100;
constexpr guint search_rank = GST_RANK_MARGINAL;
constexpr unsigned convincing_run = 4;

// Returns as many bytes as there are, up to `most`. A live source has no length, so this asks for
// fewer and fewer until it gets some.
Bytes peek(GstTypeFind* find, std::size_t most) {
  constexpr std::size_t least = 16;
  if (const guint64 length = gst_type_find_get_length(find); length > 0 && length < most) {
    most = length;
  }
  for (std::size_t size = most; size >= least; size = size * 3 / 4) {
    if (const guint8* data = gst_type_find_peek(find, 0, size)) return {data, size};
  }
  return {};
}

// Counts packets that follow each other with nothing in between.
class PacketRun final : public vivotek::Splitter::Listener {
 public:
  explicit PacketRun(Bytes bytes) {
    vivotek::Splitter splitter(*this);
    splitter.push(bytes);
  }

  unsigned longest() const { return longest_; }

 private:
  void on_packet(const vivotek::PacketHeader& /*header*/, Bytes /*payload*/) override { extend(); }
  void on_data_packet(Bytes /*data_packet*/) override { extend(); }
  void on_problem(vivotek::Problem /*problem*/, std::optional<vivotek::Medium> /*of*/) override {
    length_ = 0;
  }
  void extend() { longest_ = std::max(longest_, ++length_); }

  unsigned length_ = 0;
  unsigned longest_ = 0;
};

bool starts_with_data_packet(Bytes bytes) {
  const auto header = vivotek::read_header(bytes);
  return header && vivotek::is_known_fourcc(header->fourcc) && vivotek::is_sound(*header) &&
         vivotek::holds_its_user_data(*header) && header->size <= vivotek::largest_data_packet;
}

bool starts_series_6000(Bytes bytes) {
  const auto header = vivotek::read_packet_header(bytes);
  return starts_with_data_packet(bytes) ||
         (header && header->starts() &&
          starts_with_data_packet(bytes.subspan(vivotek::packet_header_size)));
}

bool holds_series_6000(Bytes bytes) { return PacketRun(bytes).longest() >= convincing_run; }

bool has_sound_record(FrameReader& reader, Bytes picture) {
  reader.read({Carrier::h263_header}, picture);
  return reader.record() && !reader.damage();
}

bool starts_series_3000(Bytes bytes) {
  if (!h263::starts_picture(bytes)) return false;
  FrameReader reader(vendor_named("vivotek"));
  return has_sound_record(reader, bytes);
}

bool holds_series_3000(Bytes bytes) {
  FrameReader reader(vendor_named("vivotek"));
  unsigned run = 0;
  bytes = bytes.subspan(h263::find_picture(bytes));
  while (!bytes.empty() && run < convincing_run) {
    const std::size_t size = H263Scanner().find_end(bytes, true).value_or(bytes.size());
    run = has_sound_record(reader, bytes.first(size)) ? run + 1 : 0;
    bytes = bytes.subspan(size);
  }
  return run == convincing_run;
}

struct Finder {
  const char* name;
  const char* media_type;
  guint rank;
  std::size_t size;
  guint probability;
  bool (*matches)(Bytes bytes);
};

// A match in the middle of a stream is less than certain, so that an archive or a container with a
// recording in it keeps its own type.
constexpr Finder finders[] = {
    {"application/x-vivotek", "application/x-vivotek", head_rank, head_size, GST_TYPE_FIND_MAXIMUM,
     starts_series_6000},
    {"video/x-vivotek-h263", "video/x-vivotek-h263", head_rank, head_size, GST_TYPE_FIND_MAXIMUM,
     starts_series_3000},
    {"application/x-vivotek-midstream", "application/x-vivotek", search_rank + 1, search_size,
     GST_TYPE_FIND_NEARLY_CERTAIN, holds_series_6000},
    {"video/x-vivotek-h263-midstream", "video/x-vivotek-h263", search_rank, search_size,
     GST_TYPE_FIND_NEARLY_CERTAIN, holds_series_3000},
};

void find_type(GstTypeFind* find, gpointer data) {
  const Finder& finder = *static_cast<const Finder*>(data);
  if (finder.matches(peek(find, finder.size))) {
    gst_type_find_suggest_empty_simple(find, finder.probability, finder.media_type);
  }
}

gboolean register_finders(GstPlugin* plugin) {
  return std::ranges::all_of(finders, [&](const Finder& finder) {
    const CapsPtr caps(gst_caps_new_empty_simple(finder.media_type));
    GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    return gst_type_find_register(plugin, finder.name, finder.rank, find_type, nullptr, caps.get(),
                                  const_cast<Finder*>(&finder), nullptr);
  });
}

}  // namespace
}  // namespace cammeta

GST_ELEMENT_REGISTER_DEFINE_CUSTOM(vivotek_typefind, cammeta::register_finders)
