// Tells what is new in a record, against what has been announced so far.
#pragma once

#include "record/record.h"

namespace cammeta {

// A field that a record lacks keeps its announced value, so a missing block is no change and
// neither is its return.
class ChangeTracker {
 public:
  bool has_announced() const { return !announced_.empty(); }

  // True for the first record, and when something that a listener acts on has changed.
  bool is_news(const Record& record) const;

  // Remembers the record and returns the fields that differ from before.
  FieldSet announce(const Record& record);

  void reset() { announced_.clear(); }

 private:
  bool differs(const Field& field, const Record& record) const;
  bool windows_are_news(const Record& record) const;

  Record announced_;
};

}  // namespace cammeta
