// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/damage_tally.h"

namespace cammeta {

void DamageTally::add_reader(GstElement* reader) {
  const std::scoped_lock lock(mutex_);
  readers_.emplace_back(GST_ELEMENT(gst_object_ref(reader)));
}

void DamageTally::retire_readers() {
  const std::scoped_lock lock(mutex_);
  retired_ = total_with_lock();
  readers_.clear();
}

void DamageTally::reset() {
  const std::scoped_lock lock(mutex_);
  retired_ = 0;
}

guint64 DamageTally::total() const {
  const std::scoped_lock lock(mutex_);
  return total_with_lock();
}

guint64 DamageTally::total_with_lock() const {
  guint64 sum = retired_;
  for (const ObjectPtr<GstElement>& reader : readers_) {
    GstStructure* stats = nullptr;
    g_object_get(reader.get(), "stats", &stats, nullptr);
    guint64 damaged = 0;
    gst_structure_get_uint64(StructurePtr(stats).get(), "damaged", &damaged);
    sum += damaged;
  }
  return sum;
}

}  // namespace cammeta
