// What there is to print, and the two ways to print it.
#pragma once

#include <memory>

#include "tools/analysis/events.h"
#include "tools/analysis/summary.h"
#include "tools/output/console.h"

namespace cammeta::dump {

struct Origin {
  const std::string& source;
  // From 1, or 0 while the input has shown only one.
  unsigned track;
};

struct Entry {
  const GstStructure* record;
  GstClockTime stream_time;
  // Null unless only changes are shown.
  const FieldSet* changed;
};

class Report {
 public:
  virtual ~Report() = default;

  virtual void print(const Origin& origin, const Entry& entry) = 0;
  virtual void print(const Origin& origin, const Event& event) = 0;
  virtual void print(const Origin& origin, const Summary& summary) = 0;

  // Hands the console whatever has been held back.
  virtual void flush() {}
};

std::unique_ptr<Report> new_text_report(Console& console, bool names_sources);

// Built only with the `json` feature.
std::unique_ptr<Report> new_json_report(Console& console);

}  // namespace cammeta::dump
