// SPDX-License-Identifier: LGPL-2.1-or-later
// All printing, from any thread.
#pragma once

#include <mutex>
#include <optional>

#include "tools/dump/options.h"
#include "tools/dump/output/report.h"

namespace cammeta::dump {

class Output {
 public:
  // With `names_sources`, tables get a column for the input that each row is from.
  Output(const DumpOptions& options, bool names_sources);

  template <typename Item>
  void print(const Origin& origin, const Item& item, bool at_once) {
    const std::scoped_lock lock(mutex_);
    report_->print(origin, item);
    if (at_once) flush();
  }

  void print(const CameraHistory& history, const auto&... event) {
    const std::scoped_lock lock(mutex_);
    report_->print(history, event...);
  }

  // For results that are text already.
  void write(std::string_view text, bool at_once);

  void say(std::string_view line);
  // Says that an input has no metadata. Only the first such input gets the advice too.
  void say_with_advice(const std::string& line, const std::string& advice);

  // To be called several times a second while an input is being read.
  void tick(const std::string& source, std::optional<unsigned> percent);

  // False, after saying why, if output was lost.
  bool close();

 private:
  void flush();

  std::mutex mutex_;
  Console console_;
  std::unique_ptr<Report> report_;
  gint64 next_tick_us_;
  bool has_advised_ = false;
};

}  // namespace cammeta::dump
