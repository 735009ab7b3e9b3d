// SPDX-License-Identifier: LGPL-2.1-or-later
// Scoped owners for GStreamer's and GLib's references, maps and locks.
#pragma once

#include <gst/gst.h>

#include <memory>
#include <utility>

#include "bits/bytes.h"

namespace cammeta {

template <auto Release>
struct Releaser {
  template <typename T>
  void operator()(T* pointer) const {
    Release(pointer);
  }
};

// Owned<GTimeZone, g_time_zone_unref>
template <typename T, auto Release>
using Owned = std::unique_ptr<T, Releaser<Release>>;

struct MiniObjectReleaser {
  void operator()(void* object) const { gst_mini_object_unref(GST_MINI_OBJECT_CAST(object)); }
};

template <typename T>
using MiniObjectPtr = std::unique_ptr<T, MiniObjectReleaser>;
template <typename T>
using ObjectPtr = Owned<T, g_object_unref>;

using BufferPtr = MiniObjectPtr<GstBuffer>;
using CapsPtr = MiniObjectPtr<GstCaps>;
using EventPtr = MiniObjectPtr<GstEvent>;
using MessagePtr = MiniObjectPtr<GstMessage>;
using QueryPtr = MiniObjectPtr<GstQuery>;
using SamplePtr = MiniObjectPtr<GstSample>;
using StructurePtr = Owned<GstStructure, gst_structure_free>;
using ErrorPtr = Owned<GError, g_error_free>;
using StringPtr = Owned<gchar, g_free>;

inline GstBuffer* buffer_that_owns(ByteVector bytes) {
  auto* kept = new ByteVector(std::move(bytes));
  return gst_buffer_new_wrapped_full(
      {}, kept->data(), kept->size(), 0, kept->size(), kept,
      [](gpointer vector) { delete static_cast<ByteVector*>(vector); });
}

// Maps a whole buffer for reading, which copies it if it has several memories.
class BufferMap {
 public:
  explicit BufferMap(GstBuffer* buffer)
      : buffer_(gst_buffer_map(buffer, &info_, GST_MAP_READ) ? buffer : nullptr) {}
  ~BufferMap() {
    if (buffer_) gst_buffer_unmap(buffer_, &info_);
  }
  BufferMap(const BufferMap&) = delete;
  BufferMap& operator=(const BufferMap&) = delete;

  // Empty when the buffer cannot be mapped.
  Bytes bytes() const { return buffer_ ? Bytes{info_.data, info_.size} : Bytes{}; }

 private:
  GstMapInfo info_;
  GstBuffer* buffer_;
};

class MemoryMap {
 public:
  explicit MemoryMap(GstMemory* memory)
      : memory_(gst_memory_map(memory, &info_, GST_MAP_READ) ? memory : nullptr) {}
  ~MemoryMap() {
    if (memory_) gst_memory_unmap(memory_, &info_);
  }
  MemoryMap(const MemoryMap&) = delete;
  MemoryMap& operator=(const MemoryMap&) = delete;

  // Empty when the memory cannot be mapped.
  Bytes bytes() const { return memory_ ? Bytes{info_.data, info_.size} : Bytes{}; }

 private:
  GstMapInfo info_;
  GstMemory* memory_;
};

}  // namespace cammeta
