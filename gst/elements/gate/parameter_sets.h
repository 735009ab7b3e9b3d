// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives a clip's first frame the headers that the camera sent only earlier in the stream.
#pragma once

#include "codecs/parameter_sets.h"
#include "elements/gate/item.h"

namespace cammeta::gate {

class ParameterSetInserter {
 public:
  // Takes each item of the stream, in order.
  void observe(const Item& item);
  // Adds the sets that the buffer which was observed last lacks.
  void complete(Item& key_frame) const;
  void clear() { store_.clear(); }

 private:
  void set_caps(const GstCaps* caps);

  ParameterSetStore store_;
  bool has_sets_in_stream_ = false;
};

}  // namespace cammeta::gate
