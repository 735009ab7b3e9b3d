// SPDX-License-Identifier: LGPL-2.1-or-later
// GStreamer keys a structure's fields by GQuark before 1.26 and by GstIdStr since. This is the one
// place that knows.
#pragma once

#include <gst/gst.h>

namespace cammeta {

#if GST_CHECK_VERSION(1, 26, 0)

class Name {
 public:
  Name() = default;
  explicit Name(const char* literal) { gst_id_str_set_static_str(&id_, literal); }
  // Borrows: valid while `id` is.
  explicit Name(const GstIdStr* id) : id_(*id) {}

  const char* c_str() const { return gst_id_str_as_str(&id_); }
  GstStructure* new_structure() const { return gst_structure_new_id_str_empty(&id_); }
  const GValue* find(const GstStructure* in) const {
    return gst_structure_id_str_get_value(in, &id_);
  }
  void set(GstStructure* in, const GValue* value) const {
    gst_structure_id_str_set_value(in, &id_, value);
  }
  void take(GstStructure* in, GValue* value) const {
    gst_structure_id_str_take_value(in, &id_, value);
  }

  using Key = const GstIdStr*;
  static constexpr auto foreach_field = gst_structure_foreach_id_str;

 private:
  GstIdStr id_{};
};

#else

class Name {
 public:
  Name() = default;
  explicit Name(const char* literal) : id_(g_quark_from_static_string(literal)) {}
  explicit Name(GQuark id) : id_(id) {}

  const char* c_str() const { return g_quark_to_string(id_); }
  GstStructure* new_structure() const { return gst_structure_new_id_empty(id_); }
  const GValue* find(const GstStructure* in) const { return gst_structure_id_get_value(in, id_); }
  void set(GstStructure* in, const GValue* value) const {
    gst_structure_id_set_value(in, id_, value);
  }
  void take(GstStructure* in, GValue* value) const { gst_structure_id_take_value(in, id_, value); }

  using Key = GQuark;
  static constexpr auto foreach_field = gst_structure_foreach;

 private:
  GQuark id_ = 0;
};

#endif

// Calls `visit(const Name&, const GValue*)` for each field, in order.
template <typename Visit>
void for_each_field(const GstStructure* structure, Visit visit) {
  Name::foreach_field(
      structure,
      [](Name::Key key, const GValue* value, gpointer data) -> gboolean {
        (*static_cast<Visit*>(data))(Name(key), value);
        return TRUE;
      },
      &visit);
}

}  // namespace cammeta
