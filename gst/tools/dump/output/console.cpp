// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/output/console.h"

#include <glib.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <utility>

#include "tools/dump/output/printable.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr std::size_t write_size = 32 * 1024;
constexpr std::string_view erase_line = "\r\x1b[K";

// Returns an errno, or 0.
int write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{.fd = descriptor, .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void Console::write(std::string_view lines) {
  pending_ += lines;
  if (pending_.size() >= write_size) flush();
}

void Console::flush() {
  if (!pending_.empty() && error_ == 0) {
    if (progress_shown_ && isatty(STDOUT_FILENO)) hide_progress();
    error_ = write_all(STDOUT_FILENO, pending_);
    if (error_ != 0) request_stop();
  }
  pending_.clear();
}

void Console::check_reader() {
  pollfd output{.fd = STDOUT_FILENO};
  if (poll(&output, 1, 0) > 0 && (output.revents & POLLERR) != 0) request_stop();
}

void Console::say(std::string_view line) {
  flush();
  hide_progress();
  write_all(STDERR_FILENO, "cammeta-dump: " + printable(line) + '\n');
}

void Console::show_progress(std::string_view name, unsigned percent) {
  if (!isatty(STDERR_FILENO)) return;
  std::string line = std::to_string(percent) + "% of " + printable(name);
  // A line that wraps cannot be erased.
  const std::size_t columns = terminal_columns();
  while (display_width(line) >= columns) {
    line.resize(g_utf8_prev_char(line.c_str() + line.size()) - line.c_str());
  }
  write_all(STDERR_FILENO, std::string(erase_line) + line);
  progress_shown_ = true;
}

void Console::hide_progress() {
  if (std::exchange(progress_shown_, false)) write_all(STDERR_FILENO, erase_line);
}

}  // namespace cammeta::dump
