// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meta/earlier_records.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace cammeta {
namespace {

// Enough for a clock on every frame and alarms only on key frames, with ten seconds between those.
constexpr std::size_t max_records = 256;
// B-frames and QoS decide which frame a decoder puts out first, so all those up to this long after
// the target of a seek get the records.
constexpr GstClockTime seek_margin = GST_SECOND;

using SharedRecords = std::shared_ptr<const std::vector<EarlierRecord>>;

struct EarlierRecordsMeta {
  GstMeta meta;
  SharedRecords records;
};

SharedRecords& records_in(GstMeta* meta) {
  return reinterpret_cast<EarlierRecordsMeta*>(meta)->records;
}

const GstMetaInfo* earlier_records_info();

void add_meta(GstBuffer* buffer, const SharedRecords& records) {
  records_in(gst_buffer_add_meta(buffer, earlier_records_info(), nullptr)) = records;
}

gboolean init_meta(GstMeta* meta, gpointer /*parameters*/, GstBuffer* /*buffer*/) {
  std::construct_at(&records_in(meta));
  return TRUE;
}

void free_meta(GstMeta* meta, GstBuffer* /*buffer*/) { std::destroy_at(&records_in(meta)); }

// Only a copy is the same camera's picture. A compositor asks for another kind of transform.
gboolean transform_meta(GstBuffer* target, GstMeta* meta, GstBuffer* /*source*/, GQuark type,
                        gpointer /*data*/) {
  if (!GST_META_TRANSFORM_IS_COPY(type)) return FALSE;
  add_meta(target, records_in(meta));
  return TRUE;
}

const GstMetaInfo* earlier_records_info() {
  static const GstMetaInfo* const info = [] {
    constexpr const char* name = "GstCamMetaEarlierRecords";
    if (const GstMetaInfo* registered = gst_meta_get_info(name)) return registered;
    // With no tags the meta passes depayloaders, decoders and scalers.
    const gchar* tags[] = {nullptr};
    return gst_meta_register(gst_meta_api_type_register("GstCamMetaEarlierRecordsAPI", tags), name,
                             sizeof(EarlierRecordsMeta), init_meta, free_meta, transform_meta);
  }();
  return info;
}

}  // namespace

std::vector<EarlierRecord> earlier_records_of(GstBuffer* frame) {
  // There is one meta from each element that read records, as before and after a depayloader.
  std::vector<EarlierRecord> all;
  gpointer position = nullptr;
  while (GstMeta* meta =
             gst_buffer_iterate_meta_filtered(frame, &position, earlier_records_info()->api)) {
    all.insert(all.end(), records_in(meta)->begin(), records_in(meta)->end());
  }
  std::ranges::stable_sort(all, std::greater{}, &EarlierRecord::age);
  return all;
}

void RecordRelay::start_segment(const GstSegment& segment) {
  records_.clear();
  segment_start_ = segment.start;
  mode_ = Mode::off;
  if (segment.format != GST_FORMAT_TIME) return;
  if (segment.rate < 0) {
    mode_ = Mode::reverse;
  } else if (segment.start > 0) {
    mode_ = Mode::after_seek;
  }
}

void RecordRelay::keep(const Record& record, GstClockTime time) {
  if (records_.size() == max_records) records_.erase(records_.begin());
  records_.push_back({std::make_shared<const Record>(record), time});
}

bool RecordRelay::follow(const GstBuffer* picture, GstClockTime time, const Record* own) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return false;
  const GstClockTime previous = std::exchange(now_, time);

  if (mode_ == Mode::reverse) {
    // Each GOP comes in forward order, and is followed by the one before it.
    const bool is_key_frame = !GST_BUFFER_FLAG_IS_SET(picture, GST_BUFFER_FLAG_DELTA_UNIT);
    if (is_key_frame && !records_.empty() && time <= records_.front().time) records_.clear();
    if (own) keep(*own, time);
  } else if (time < segment_start_) {
    if (own) keep(*own, time);
  } else if (records_.empty() || std::min(previous, time) > segment_start_ + seek_margin) {
    records_.clear();
    mode_ = Mode::off;
  }
  return std::ranges::any_of(records_, [&](const SentRecord& sent) { return sent.time < time; });
}

void RecordRelay::attach_to(GstBuffer* writable) const {
  std::vector<EarlierRecord> earlier;
  for (const SentRecord& sent : records_) {
    if (sent.time < now_) earlier.push_back({sent.record, now_ - sent.time});
  }
  add_meta(writable, std::make_shared<const std::vector<EarlierRecord>>(std::move(earlier)));
}

}  // namespace cammeta
