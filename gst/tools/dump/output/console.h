// SPDX-License-Identifier: LGPL-2.1-or-later
// Standard output for results; standard error for messages and progress.
#pragma once

#include <cerrno>
#include <string>
#include <string_view>

namespace cammeta::dump {

class Console {
 public:
  // Blocks while the reader is behind, which holds the input back too.
  void write(std::string_view lines);
  void flush();

  // Asks for a stop if the reader has gone, which a quiet camera would not reveal for long.
  void check_reader();

  // The errno of a write that failed for another reason than a closed pipe, or 0.
  int write_error() const { return error_ == EPIPE ? 0 : error_; }

  // Makes the line printable.
  void say(std::string_view line);

  // Does nothing unless standard error is a terminal.
  void show_progress(std::string_view name, unsigned percent);
  void hide_progress();

 private:
  std::string pending_;
  int error_ = 0;
  bool progress_shown_ = false;
};

}  // namespace cammeta::dump
