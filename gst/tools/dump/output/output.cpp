// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/output.h"

#include <utility>

#include "config.h"

namespace cammeta::dump {
namespace {

// A short job shows no progress, and its table is measured as a whole.
constexpr gint64 first_tick_us = 500 * G_TIME_SPAN_MILLISECOND;
constexpr gint64 tick_us = 200 * G_TIME_SPAN_MILLISECOND;

std::unique_ptr<Report> new_report(const DumpOptions& options, bool names_sources,
                                   Console& console) {
#if HAVE_JSON
  if (options.json) return new_json_report(console, options.zone);
#endif
  if (options.csv) return new_csv_report(console, options);
  return new_text_report(console, options.zone, names_sources);
}

}  // namespace

Output::Output(const DumpOptions& options, bool names_sources)
    : report_(new_report(options, names_sources, console_)),
      next_tick_us_(g_get_monotonic_time() + first_tick_us) {}

void Output::write(std::string_view text, bool at_once) {
  const std::scoped_lock lock(mutex_);
  console_.write(text);
  if (at_once) flush();
}

void Output::say(std::string_view line) {
  const std::scoped_lock lock(mutex_);
  flush();
  console_.say(line);
}

void Output::say_with_advice(const std::string& line, const std::string& advice) {
  const std::scoped_lock lock(mutex_);
  flush();
  console_.say(std::exchange(has_advised_, true) ? line : line + advice);
}

void Output::tick(const std::string& source, std::optional<unsigned> percent) {
  const std::scoped_lock lock(mutex_);
  const gint64 now_us = g_get_monotonic_time();
  if (now_us < next_tick_us_) return;
  next_tick_us_ = now_us + tick_us;
  flush();
  console_.check_reader();
  if (percent) {
    console_.show_progress(source, *percent);
  } else {
    console_.hide_progress();
  }
}

bool Output::close() {
  const std::scoped_lock lock(mutex_);
  flush();
  console_.hide_progress();
  const int error = console_.write_error();
  if (error != 0) console_.say(std::string("Cannot write the output: ") + g_strerror(error));
  return error == 0;
}

void Output::flush() {
  report_->flush();
  console_.flush();
}

}  // namespace cammeta::dump
