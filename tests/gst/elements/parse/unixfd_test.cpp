// SPDX-License-Identifier: LGPL-2.1-or-later
// GStreamer serializes metas, and has unixfdsink, from 1.24 on.

#include <gst/allocators/gstfdmemory.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/gst/elements/parse/streams.h"
#include "tests/support/pipeline.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

// The picture gets a file descriptor here, since some builds of unixfdsink cannot make one.
GstPadProbeReturn prepare_picture(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer record) {
  GstBuffer* picture = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
  const gsize size = gst_buffer_get_size(picture);
  const int file = memfd_create("picture", MFD_CLOEXEC);
  EXPECT_EQ(ftruncate(file, static_cast<off_t>(size)), 0);
  const ObjectPtr<GstAllocator> allocator(gst_fd_allocator_new());
  gst_buffer_replace_all_memory(
      picture, gst_fd_allocator_alloc(allocator.get(), file, size, GST_FD_MEMORY_FLAG_NONE));
  attach_meta(picture, *static_cast<Record*>(record));
  info->data = picture;
  return GST_PAD_PROBE_OK;
}

TEST(Unixfd, TheMetaSurvivesSerialization) {
  Record record = typical_record();
  record.set(fields::text, "Dock <A> & \"B\"; \u00E9\\");
  for (const Point corner : {Point{1, 2}, {30, 4}, {5, 60}}) {
    record.windows()[0].polygon.add(corner);
  }
  record.add_block(19, hex("00 01 ff"));
  record.set(fields::pan_degrees, -99.47);

  const TempDir folder;
  const std::string socket = "socket-path=" + folder / "socket";
  Pipeline sender(
      "videotestsrc is-live=true ! identity name=camera drop-allocation=true ! "
      "unixfdsink " +
      socket);
  gst_pad_add_probe(GST_PAD(sender.element("camera")->srcpads->data), GST_PAD_PROBE_TYPE_BUFFER,
                    prepare_picture, &record, nullptr);
  sender.play();
  Pipeline receiver("unixfdsrc num-buffers=3 " + socket + " ! fakesink name=sink");
  const Tap& sink = receiver.tap("sink");
  receiver.run();
  EXPECT_THAT(sink.records(), ElementsAre(record, record, record));
  EXPECT_EQ(reference_time_us(sink.buffers().at(0)), record.get(fields::unix_us));
}

}  // namespace
}  // namespace cammeta
