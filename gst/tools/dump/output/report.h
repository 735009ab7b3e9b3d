// SPDX-License-Identifier: LGPL-2.1-or-later
// What there is to print, and the ways to print it.
#pragma once

#include <memory>

#include "tools/dump/analysis/history.h"
#include "tools/dump/analysis/summary.h"
#include "tools/dump/options.h"
#include "tools/dump/output/console.h"

namespace cammeta::dump {

struct Origin {
  const std::string& source;
  // From 1, or 0 while the input has shown only one.
  unsigned track;
  // `camera-id`, else `serial`, as far as it is known.
  std::string camera;
};

struct RecordLine {
  // The same record in both forms. `record` is empty if the report has no use for it.
  const GstStructure* structure;
  const Record& record;
  FrameTime time;
  // Null unless only changes are shown.
  const FieldSet* changed;
};

// A file that --export has written, or a gap in what it was to write.
struct ExportPart {
  Period period;
  // Empty for a gap.
  std::string path;
  GstClockTime duration;
};

class Report {
 public:
  virtual ~Report() = default;

  virtual void print(const Origin& origin, const RecordLine& line) = 0;
  virtual void print(const Origin& origin, const Event& event) = 0;
  virtual void print(const Origin& origin, const Summary& summary) = 0;

  // What a search of folders finds.
  virtual void print(const CameraHistory& history, const JoinedEvent& joined) = 0;
  virtual void print(const CameraHistory& history) = 0;
  virtual void print(const CameraHistory& history, const ExportPart& part) = 0;

  // Hands the console whatever has been held back.
  virtual void flush() {}
};

// One line of text.
std::string describe(const CameraHistory& history, const ExportPart& part, const Zone& zone);

std::unique_ptr<Report> new_text_report(Console& console, const Zone& zone, bool names_sources);
std::unique_ptr<Report> new_csv_report(Console& console, const DumpOptions& options);

// Built only with the `json` feature.
std::unique_ptr<Report> new_json_report(Console& console, const Zone& zone);

}  // namespace cammeta::dump
