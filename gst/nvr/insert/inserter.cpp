#include "nvr/insert/inserter.h"

#include <utility>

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

// Leaves the record in `record_`.
bool Inserter::wants_record(GstBuffer* buffer, const Vendor& vendor) {
  const bool has_record = read_meta(buffer, record_);
  if (!vendor.writes.contains(format_->frame.carrier)) {
    if (std::exchange(refused_, &vendor) != &vendor) {
      notices_.warn(GST_STREAM_ERROR_WRONG_TYPE, explain_refusal(vendor, *format_));
    }
    return false;
  }
  // A held record would be read back as a fresh one.
  if (format_->frame.carrier != Carrier::data_packet)
    return has_record && !record_.is(fields::held);

  // Every frame needs a header, and its clock times the frame.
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

  // An SEI that has gone downstream cannot be replaced, so it stands.
  const Vendor* const vendors[] = {&vendor};
  FrameReader reader(vendors);
  const Picture picture = reader.read(format_->frame, frame);
  sei_has_passed_ |= reader.record() != nullptr;
  return picture != Picture::none && !std::exchange(sei_has_passed_, false);
}

Inserter::Output Inserter::process(BufferPtr buffer, const Vendor& vendor) {
  if (!format_) return {.frame = std::move(buffer)};
  const bool wanted = wants_record(buffer.get(), vendor);
  if (!wanted && !format_->nal_aligned) return {.frame = std::move(buffer)};

  Splice splice;
  {
    // Mapping a writable buffer would merge its memories for good.
    const BufferPtr shared(gst_buffer_ref(buffer.get()));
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
  return splice_into(std::move(buffer), splice);
}

Inserter::Output Inserter::splice_into(BufferPtr buffer, const Splice& splice) const {
  if (splice.head.empty()) return {.frame = std::move(buffer)};

  if (format_->nal_aligned && splice.replaced == 0) {
    BufferPtr sei = buffer_like(buffer.get(), splice.head, 0);
    GST_BUFFER_FLAG_UNSET(sei.get(), GST_BUFFER_FLAG_MARKER);
    buffer.reset(gst_buffer_make_writable(buffer.release()));
    GST_BUFFER_FLAG_UNSET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
    return {std::move(sei), std::move(buffer)};
  }
  BufferPtr frame = buffer_like(buffer.get(), splice.head, GST_BUFFER_COPY_META);
  if (splice.replaced < gst_buffer_get_size(buffer.get())) {
    gst_buffer_copy_into(frame.get(), buffer.get(), GST_BUFFER_COPY_MEMORY, splice.replaced, -1);
  }
  return {.frame = std::move(frame)};
}

}  // namespace cammeta
