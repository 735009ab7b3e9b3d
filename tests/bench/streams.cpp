// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/bench/streams.h"

#include <gst/base/gstbasesink.h>

#include <utility>

#include "frame/frame_writer.h"
#include "record/clock.h"
#include "support/stream_format.h"
#include "tests/support/pipeline.h"
#include "tests/support/specimens.h"
#include "vendors/vendors.h"

namespace cammeta {
namespace {

BufferPtr with_bytes(GstBuffer* model, Bytes bytes) {
  BufferPtr buffer = make_buffer(bytes);
  gst_buffer_copy_into(buffer.get(), model, GST_BUFFER_COPY_METADATA, 0, -1);
  return buffer;
}

Record record_for(std::size_t frame) {
  Record record = typical_record();
  advance_clock(record, static_cast<std::int64_t>(frame) * 40'000);
  *record.add_window(4) = {4, false, 0, Rect{5, 5, 50, 50}};
  for (Window& window : record.windows()) window.level = (frame * 7 + window.id * 13) % 100;
  record.set(fields::audio_alarm, false);
  return record;
}

}  // namespace

Stream capture(const std::string& description, std::size_t frames) {
  Pipeline pipeline(description + " ! fakesink name=sink");
  const Tap& sink = pipeline.tap("sink");
  pipeline.run(600 * GST_SECOND);
  Stream stream{
      CapsPtr(gst_pad_get_current_caps(GST_BASE_SINK_PAD(pipeline.element("sink")))), {}, frames};
  for (GstBuffer* buffer : sink.buffers())
    stream.buffers.push_back(with_bytes(buffer, bytes_of(buffer)));
  return stream;
}

Stream encode(const std::string& encoder) {
  return capture(
      "videotestsrc num-buffers=50 horizontal-speed=3 ! "
      "video/x-raw,format=I420,width=1920,height=1080,framerate=25/1 ! " +
          encoder,
      50);
}

Stream with_metadata(const Stream& plain, const char* vendor) {
  const StreamFormat format = stream_format_of(plain.caps.get()).value();
  Stream stream{CapsPtr(gst_caps_ref(plain.caps.get())), {}, plain.frames};
  std::optional<std::uint32_t> last_timestamp;
  for (const BufferPtr& buffer : plain.buffers) {
    ByteVector bytes = bytes_of(buffer.get());
    const auto header = format.is_rtp() ? rtp::read_header(bytes) : std::nullopt;
    if (!header || std::exchange(last_timestamp, header->timestamp) != header->timestamp) {
      bytes = write_frame(*vendor_named(vendor)[0], record_for(stream.buffers.size()),
                          {format.frame, format.codec, bytes})
                  .apply(bytes);
    }
    stream.buffers.push_back(with_bytes(buffer.get(), bytes));
  }
  return stream;
}

std::vector<BufferListPtr> frame_lists(const Stream& packets) {
  std::vector<BufferListPtr> lists;
  std::optional<std::uint32_t> last_timestamp;
  for (const BufferPtr& packet : packets.buffers) {
    const std::uint32_t timestamp = rtp::read_header(bytes_of(packet.get())).value().timestamp;
    if (std::exchange(last_timestamp, timestamp) != timestamp) {
      lists.emplace_back(gst_buffer_list_new());
    }
    gst_buffer_list_add(lists.back().get(), gst_buffer_ref(packet.get()));
  }
  return lists;
}

Stream lengthened(const Stream& stream, std::size_t times) {
  Stream longer{CapsPtr(gst_caps_ref(stream.caps.get())), {}, stream.frames};
  for (const BufferPtr& buffer : stream.buffers) {
    ByteVector bytes = bytes_of(buffer.get());
    bytes.resize(bytes.size() * times, 0x55);
    longer.buffers.push_back(with_bytes(buffer.get(), bytes));
  }
  return longer;
}

}  // namespace cammeta
