// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/input/lazy_reading.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <string_view>

#include "input/element_choice.h"
#include "support/pad_probe.h"

struct GstCamMetaLazyAllocator : GstAllocator {};
struct GstCamMetaLazyAllocatorClass : GstAllocatorClass {};

G_DEFINE_TYPE(GstCamMetaLazyAllocator, gst_cam_meta_lazy_allocator, GST_TYPE_ALLOCATOR)

namespace cammeta::dump {
namespace {

// The parse elements read on into the rest if the first slice or scan starts later than this.
constexpr gsize head_size = 2048;
constexpr gsize smallest_lazy_pull = 2 * head_size;

struct FileRange {
  int descriptor;
  guint64 offset;
  gsize size;
  InputResults* results;

  FileRange part(gsize from, gsize length) const {
    return {descriptor, offset + from, length, results};
  }

  void read_into(std::uint8_t* bytes) const {
    for (gsize done = 0; done < size;) {
      const ssize_t count =
          pread(descriptor, bytes + done, size - done, static_cast<off_t>(offset + done));
      if (count <= 0) {
        results->fail(count < 0 ? g_strerror(errno) : "The file shrank while it was being read.");
        std::fill(bytes + done, bytes + size, 0);
        return;
      }
      done += count;
    }
  }
};

struct LazyMemory : GstMemory {
  FileRange range;
  std::once_flag is_read;
  ByteVector bytes;
};

GstMemory* new_lazy_memory(const FileRange& range) {
  static GstAllocator* const allocator = [] {
    gpointer made =
        g_object_ref_sink(g_object_new(gst_cam_meta_lazy_allocator_get_type(), nullptr));
    GST_OBJECT_FLAG_SET(made, GST_OBJECT_FLAG_MAY_BE_LEAKED);
    return static_cast<GstAllocator*>(made);
  }();
  auto* memory = new LazyMemory{{}, range};
  gst_memory_init(memory, GST_MEMORY_FLAG_READONLY, allocator, nullptr, range.size, 0, 0,
                  range.size);
  return memory;
}

gpointer map_memory(GstMemory* memory, gsize /*size*/, GstMapFlags /*flags*/) {
  LazyMemory& lazy = *static_cast<LazyMemory*>(memory);
  std::call_once(lazy.is_read, [&] {
    // One byte more, since a null pointer for an empty range would mean failure.
    lazy.bytes.resize(lazy.range.size + 1);
    lazy.range.read_into(lazy.bytes.data());
  });
  return lazy.bytes.data();
}

GstMemory* share_memory(GstMemory* memory, gssize offset, gssize size) {
  const FileRange& range = static_cast<LazyMemory*>(memory)->range;
  return new_lazy_memory(
      range.part(memory->offset + offset, size < 0 ? memory->size - offset : size));
}

GstBuffer* new_lazy_buffer(const FileRange& range) {
  auto* head = static_cast<std::uint8_t*>(g_malloc(head_size));
  range.part(0, head_size).read_into(head);
  GstBuffer* buffer = gst_buffer_new_wrapped(head, head_size);
  gst_buffer_append_memory(buffer, new_lazy_memory(range.part(head_size, range.size - head_size)));
  buffer->offset = range.offset;
  buffer->offset_end = range.offset + range.size;
  return buffer;
}

}  // namespace

void read_frames_lazily(GstPad* pad, const GstCaps* caps, const OpenFile& file,
                        InputResults& results) {
  // The other demuxers map all that they pull.
  if (std::string_view(container_elements_for(caps)->demuxer) != "qtdemux") return;
  const auto on_pull = [file, &results](GstPad* /*pad*/, GstPadProbeInfo* info) {
    const bool is_inside = info->offset < file.size && info->size <= file.size - info->offset;
    if (info->data || info->size < smallest_lazy_pull || !is_inside) return GST_PAD_PROBE_PASS;
    info->data = new_lazy_buffer({file.descriptor, info->offset, info->size, &results});
    // With a buffer in place, this tells the pad not to ask its element.
    return GST_PAD_PROBE_DROP;
  };
  add_probe(pad, GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER,
            on_pull);
}

}  // namespace cammeta::dump

static void gst_cam_meta_lazy_allocator_class_init(GstCamMetaLazyAllocatorClass* klass) {
  klass->free = [](GstAllocator* /*allocator*/, GstMemory* memory) {
    delete static_cast<cammeta::dump::LazyMemory*>(memory);
  };
}

static void gst_cam_meta_lazy_allocator_init(GstCamMetaLazyAllocator* allocator) {
  allocator->mem_type = "CamMetaLazyFile";
  allocator->mem_map = cammeta::dump::map_memory;
  allocator->mem_unmap = [](GstMemory* /*memory*/) {};
  allocator->mem_share = cammeta::dump::share_memory;
  GST_OBJECT_FLAG_SET(allocator, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC);
}
