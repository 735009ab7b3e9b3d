// SPDX-License-Identifier: LGPL-2.1-or-later
// cammeta-dump: prints the records in files, folders, captures and live streams.

#include <algorithm>
#include <cstdlib>
#include <iterator>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "config.h"
#include "tools/dump/archive/archive.h"
#include "tools/dump/archive/digest_file.h"
#include "tools/dump/archive/folder_walk.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/output/timeline.h"
#include "tools/dump/probe/probe.h"
#include "tools/dump/start.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

constexpr int exit_usage = 2;
constexpr int exit_signal_base = 128;

int refuse(const std::string& problem, int status) {
  Console().say(problem);
  return status;
}

void read_input(InputResults& results) {
  const DumpOptions& options = results.options();
  switch (results.location().kind()) {
    case Location::Kind::file:
      // A digest has all that a search needs, but not the records as they were sent.
      if (options.shows_records() || options.srt || !read_digest(results)) read_file(results);
      return;
    case Location::Kind::pipe:
      return read_pipe(results);
    case Location::Kind::http:
    case Location::Kind::onvif:
    case Location::Kind::rtsp:
      return read_camera(results);
    case Location::Kind::unsupported:
      return results.fail(unsupported_uri_text);
  }
}

// What the inputs that are named one by one leave behind.
struct NamedInputs {
  std::mutex mutex;
  bool failed = false;
  bool cut_short = false;
  std::vector<Recording> recordings;
};

void dump_named(const DumpOptions& options, const Location& location, Output& output,
                NamedInputs& all) {
  InputResults results(options, location, output);
  if (!stop_requested()) read_input(results);
  const InputOutcome outcome = results.finish();

  const std::scoped_lock lock(all.mutex);
  all.failed |= outcome == InputOutcome::failed;
  // Ctrl-C is how watching a camera ends, but a file is left unfinished by it.
  all.cut_short |= stop_requested() && !location.is_live();
  std::ranges::move(results.take_recordings(), std::back_inserter(all.recordings));
}

bool write_timeline(const DumpOptions& options, std::vector<const Recording*> recordings,
                    NamedInputs& named, Output& output) {
  CameraNames names;
  for (const Recording& recording : named.recordings) names.add(recording.label, recording.covered);
  names.settle();
  for (Recording& recording : named.recordings) {
    recording.camera = names.name_of(recording.label);
    recordings.push_back(&recording);
  }
  const std::string picture =
      draw_timeline(join_recordings(recordings, options.range), options.range, options.zone);
  GError* error = nullptr;
  if (g_file_set_contents(options.timeline.c_str(), picture.data(), std::ssize(picture), &error)) {
    return true;
  }
  output.say("Cannot write " + options.timeline + ": " + ErrorPtr(error)->message);
  return false;
}

int dump_all(const DumpOptions& options) {
  std::vector<Location> locations;
  std::vector<std::string> folders;
  for (const std::string& input : options.inputs) {
    Location location(input);
    // An export or a set of pictures is made of all files together.
    const bool is_joined =
        options.hands_over() && g_file_test(location.target().c_str(), G_FILE_TEST_EXISTS);
    if (is_joined || (!location.is_network() && input != "-" && is_folder(location.target()))) {
      folders.push_back(location.target());
    } else {
      locations.push_back(std::move(location));
    }
  }
  // A search of folders starts it when it meets a file whose frames must be read.
  if (!locations.empty() || options.hands_over()) start_gstreamer();
  Output output(options, locations.size() > 1 || !folders.empty());

  Archive archive(options, output);
  bool failed = !folders.empty() && !archive.search(folders);
  NamedInputs named;
  named.cut_short = !folders.empty() && stop_requested();

  // A camera never ends, so the next one cannot wait its turn.
  const bool side_by_side = std::ranges::count_if(locations, &Location::is_network) > 1;
  std::vector<std::thread> cameras;
  for (const Location& location : locations) {
    if (side_by_side && location.is_network()) {
      cameras.emplace_back([&] { dump_named(options, location, output, named); });
    } else {
      dump_named(options, location, output, named);
    }
  }
  for (std::thread& camera : cameras) camera.join();

  // A picture of half a search would pass for the whole.
  if (!options.timeline.empty() && named.cut_short) {
    output.say(options.timeline + " was not written, because reading was stopped.");
  } else if (!options.timeline.empty()) {
    failed |= !write_timeline(options, archive.recordings(), named, output);
  }
  if (!output.close() || failed || named.failed) return EXIT_FAILURE;
  return named.cut_short && stop_signal() != 0 ? exit_signal_base + stop_signal() : EXIT_SUCCESS;
}

int run(int argc, char** argv) {
  DumpOptions options;
  if (const std::string problem = parse_options(argc, argv, options); !problem.empty()) {
    return refuse(hide_passwords(problem), exit_usage);
  }
  if (options.version) {
    g_print("cammeta-dump %s\n", VERSION);
    return EXIT_SUCCESS;
  }

  catch_signals();
  if (!options.probe) return dump_all(options);
  start_gstreamer();
  return probe_cameras(options);
}

}  // namespace
}  // namespace cammeta::dump

int main(int argc, char** argv) { return cammeta::dump::run(argc, argv); }
