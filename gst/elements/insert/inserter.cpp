// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/insert/inserter.h"

#include <string>
#include <utility>

#include "codecs/nal.h"
#include "frame/frame_reader.h"
#include "meta/meta.h"

namespace cammeta {
namespace {

std::string explain_refusal(const Vendor& vendor, const StreamFormat& format) {
  std::string text = "format=" + std::string(vendor.name) + " cannot be written as " +
                     std::string(carrier_name(format.frame.carrier)) +
                     ", so the stream passes unchanged.";
  if (format.is_rtp()) return text + " Put this element ahead of the payloader.";
  if (!vendor.writes.contains(Carrier::rtp_extension)) return text;
  return text +
         " Put this element after the RTP payloader, or ask for Data Packets with the caps "
         "application/x-vivotek.";
}

BufferPtr buffer_like(GstBuffer* model, Bytes bytes, int also_copy) {
  BufferPtr buffer(gst_buffer_new_memdup(bytes.data(), bytes.size()));
  const int parts = GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS | also_copy;
  gst_buffer_copy_into(buffer.get(), model, static_cast<GstBufferCopyFlags>(parts), 0, -1);
  return buffer;
}

}  // namespace

void Inserter::set_format(std::optional<StreamFormat> format) {
  format_ = std::move(format);
  reset();
}

void Inserter::reset() {
  written_rtp_timestamp_.reset();
  sei_has_passed_ = false;
}

// Whether there is a record to write into this buffer. If so, it is left in `record_`.
bool Inserter::wants_record(GstBuffer* buffer, const Vendor& vendor) {
  // A maker's format has no place for a receipt.
  const bool has_record = read_meta(buffer, record_) &&
                          (vendor.authority == Authority::stored || !is_receipt_only(record_));
  if (!vendor.writes.contains(format_->frame.carrier)) {
    if (std::exchange(refused_, &vendor) != &vendor) {
      notices_.warn(GST_STREAM_ERROR_WRONG_TYPE, explain_refusal(vendor, *format_));
    }
    return false;
  }
  if (format_->frame.carrier != Carrier::data_packet) {
    // A record that `hold-time` repeats is not written, since it would be read back as a fresh one.
    return has_record && !record_.is(fields::held);
  }

  // Every Data Packet needs a header, whose clock gives the frame its timestamp when it is read.
  if (!has_record) record_.clear();
  if (!has_clock(record_) && GST_BUFFER_PTS_IS_VALID(buffer)) {
    record_.set(fields::local_time,
                static_cast<std::int64_t>(GST_BUFFER_PTS(buffer) / GST_USECOND));
  }
  return true;
}

// Where a frame is several buffers, each has the meta, and only one is to get the record.
bool Inserter::is_first_in_frame(Bytes frame, const Vendor& vendor) {
  if (format_->is_rtp()) {
    const auto header = rtp::read_header(frame);
    return header && header->timestamp != written_rtp_timestamp_;
  }
  if (!format_->nal_aligned) return true;

  // If the vendor's old SEI has already gone downstream, a new one would give the frame two.
  const Vendor* const vendors[] = {&vendor};
  FrameReader reader(vendors);
  const Picture picture = reader.read(format_->frame, frame);
  sei_has_passed_ |= reader.record() != nullptr;
  return picture != Picture::none && !std::exchange(sei_has_passed_, false);
}

// H.264 allows nothing between a prefix unit and its slice. Only the slice tells whether an SEI is
// due, so the prefix must wait for it.
bool Inserter::is_lone_prefix_unit(GstBuffer* buffer) const {
  constexpr gsize longest_prefix_unit = 64;
  if (!format_->nal_aligned || gst_buffer_get_size(buffer) > longest_prefix_unit) return false;
  std::array<std::uint8_t, longest_prefix_unit> copy;
  const Bytes bytes(copy.data(), gst_buffer_extract(buffer, 0, copy.data(), copy.size()));
  nal::UnitReader unit(format_->codec, format_->frame.nal_length_size, bytes);
  return unit.next() && unit.kind() == nal::Kind::slice_prefix && unit.is_last();
}

Inserter::Output Inserter::process(BufferPtr buffer, const Vendor& vendor) {
  if (!format_) return {std::move(buffer)};
  if (is_lone_prefix_unit(buffer.get())) return {std::exchange(held_prefix_, std::move(buffer))};
  const Splice splice = splice_for(buffer.get(), vendor);
  return splice_into(std::move(buffer), splice);
}

Splice Inserter::splice_for(GstBuffer* buffer, const Vendor& vendor) {
  const bool wanted = wants_record(buffer, vendor);
  if (!wanted && !format_->nal_aligned) return {};

  Splice splice;
  {
    // Mapping a writable buffer would merge its memories for good.
    const BufferPtr shared(gst_buffer_ref(buffer));
    const BufferMap map(shared.get());
    if (is_first_in_frame(map.bytes(), vendor) && wanted) {
      splice = write_frame(
          vendor, record_,
          {.format = format_->frame,
           .codec = format_->codec,
           .frame = map.bytes(),
           .key_frame = !GST_BUFFER_FLAG_IS_SET(shared.get(), GST_BUFFER_FLAG_DELTA_UNIT),
           .audio_encoding = format_->encoding});
    }
    if (format_->is_rtp() && !splice.head.empty()) {
      written_rtp_timestamp_ = rtp::read_header(map.bytes())->timestamp;
    }
  }
  if (splice.problem && problem_limit_.admit()) {
    notices_.warn(GST_STREAM_ERROR_ENCODE,
                  "Metadata was left out of format=" + std::string(vendor.name) + ": " +
                      splice.problem + ".");
  }
  return splice;
}

Inserter::Output Inserter::splice_into(BufferPtr buffer, const Splice& splice) {
  BufferPtr prefix = take_held();
  if (splice.head.empty()) return {std::move(prefix), std::move(buffer)};
  CAMMETA_LOG(notices_, "writing a record at %" GST_TIME_FORMAT, GST_TIME_ARGS(buffer->pts));

  if (format_->nal_aligned && splice.replaced == 0) {
    // The SEI takes over the times and flags of the first buffer that it goes ahead of.
    BufferPtr& first = prefix ? prefix : buffer;
    BufferPtr sei = buffer_like(first.get(), splice.head, 0);
    GST_BUFFER_FLAG_UNSET(sei.get(), GST_BUFFER_FLAG_MARKER);
    first.reset(gst_buffer_make_writable(first.release()));
    GST_BUFFER_FLAG_UNSET(first.get(), GST_BUFFER_FLAG_DISCONT);
    return {std::move(sei), std::move(prefix), std::move(buffer)};
  }
  BufferPtr frame = buffer_like(buffer.get(), splice.head, GST_BUFFER_COPY_META);
  if (splice.replaced < gst_buffer_get_size(buffer.get())) {
    gst_buffer_copy_into(frame.get(), buffer.get(), GST_BUFFER_COPY_MEMORY, splice.replaced, -1);
  }
  return {std::move(prefix), std::move(frame)};
}

}  // namespace cammeta
