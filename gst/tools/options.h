// The command line.
#pragma once

#include <string>
#include <vector>

namespace cammeta::dump {

struct Options {
  bool json = false;
  bool changes = false;
  bool events = false;
  bool summary = false;
  bool audio = false;
  bool version = false;
  std::string timezone;
  std::string model;
  // The RTP encoding name for flows whose codec a capture does not reveal.
  std::string encoding;
  std::vector<std::string> inputs;

  bool shows_records() const { return changes || (!events && !summary); }
};

// Returns what is wrong with the command line, or nothing. `--help` prints and exits.
std::string parse_options(int argc, char** argv, Options& options);

}  // namespace cammeta::dump
