// SPDX-License-Identifier: LGPL-2.1-or-later
// What one track held, in a few lines.
#pragma once

#include <map>
#include <set>
#include <string>

#include "tools/dump/analysis/frame_time.h"

namespace cammeta::dump {

struct Summary {
  // Takes every record.
  void identify(const Record& record);
  // Takes the records inside the range that was asked for.
  void add(const Record& record, const FrameTime& now);
  // The same, for a record that says what the last one added did.
  void add_repeat(const FrameTime& now);

  // The codec, and of an RTP flow its addresses.
  std::string stream;
  guint64 frames = 0;
  guint64 records = 0;
  guint64 damaged = 0;
  // The first value of each text field that tells which camera this is.
  Record identity;
  // The classes of objects and the rules that any record had.
  std::set<std::string> classes;
  std::set<std::string> rules;
  // Every field that a record had.
  FieldSet field_set;
  // The earliest and the latest reading of each clock.
  FrameTime start;
  FrameTime end;
  // How many of each kind.
  std::map<std::string, guint64> events;
};

}  // namespace cammeta::dump
