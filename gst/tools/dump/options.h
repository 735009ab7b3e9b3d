// SPDX-License-Identifier: LGPL-2.1-or-later
// The command line.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "state/trigger.h"
#include "support/zone.h"
#include "tools/dump/time/period.h"

namespace cammeta::dump {

struct DumpOptions {
  // What to show.
  bool changes = false;
  bool events = false;
  bool summary = false;
  bool srt = false;
  // The path of the SVG file to write, if any.
  std::string timeline;
  // The video file to write, and the folder for a picture of each event, if any.
  std::string export_path;
  std::string pictures;
  bool probe = false;
  bool version = false;

  // In which form. The default is a table.
  bool json = false;
  bool csv = false;

  // Which part of it.
  Period range;
  std::optional<Trigger> trigger;
  std::string camera;
  bool audio = false;

  // The name given with --timezone, and that zone or else this machine's.
  std::string timezone;
  Zone zone;
  std::string model;
  // The character set of camera text, by a name that g_convert() knows. Empty for UTF-8.
  std::string text_encoding;
  // The RTP encoding name of the codec that --codec gives.
  std::string encoding;
  // Cameras are called again when their connection ends or fails.
  bool reconnect = false;
  // For cameras, as the properties of cammetasrc that have these names.
  std::string password_file;
  std::string tls_fingerprint;

  std::vector<std::string> inputs;

  bool hands_over() const { return !export_path.empty() || !pictures.empty(); }
  bool needs_events() const { return events || summary || !timeline.empty() || hands_over(); }
  bool shows_records() const { return changes || (!needs_events() && !srt); }
};

// Returns what is wrong with the command line, or nothing. `--help` prints and exits.
std::string parse_options(int argc, char** argv, DumpOptions& options);

}  // namespace cammeta::dump
