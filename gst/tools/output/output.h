// All printing, from any thread.
#pragma once

#include <mutex>
#include <optional>

#include "tools/options.h"
#include "tools/output/report.h"

namespace cammeta::dump {

class Output {
 public:
  explicit Output(const Options& options);

  template <typename Item>
  void print(const Origin& origin, const Item& item, bool at_once) {
    const std::scoped_lock lock(mutex_);
    report_->print(origin, item);
    if (at_once) flush();
  }

  void say(std::string_view line);
  // Says how each maker's metadata is turned on. Once is enough for any number of inputs.
  void advise();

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
