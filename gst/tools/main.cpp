// cammeta-dump: prints the records in files, captures and live streams.

#include <algorithm>
#include <atomic>
#include <thread>

#include "config.h"
#include "tools/input/sources.h"
#include "tools/plugin_loader.h"
#include "tools/stop.h"

namespace cammeta::dump {
namespace {

constexpr int exit_usage = 2;
constexpr int exit_signal_base = 128;

int refuse(const std::string& problem, int status) {
  Console().say(problem);
  return status;
}

void read_input(Journal& journal) {
  switch (journal.location().kind()) {
    case Location::Kind::file:
      return read_file(journal);
    case Location::Kind::pipe:
      return read_pipe(journal);
    case Location::Kind::http:
      return read_http(journal);
    case Location::Kind::rtsp:
      return read_rtsp(journal);
    case Location::Kind::unsupported:
      return journal.fail("This kind of URI is not supported. Use rtsp://, http:// or a file.");
  }
}

int dump_all(const Options& options) {
  Output output(options);
  std::atomic<bool> failed = false;
  std::atomic<bool> cut_short = false;
  const auto dump = [&](const Location& location) {
    Journal journal(options, location, output);
    if (!stop_requested()) read_input(journal);
    // Ctrl-C is how watching a camera ends, but a file is left unfinished by it.
    if (stop_requested() && !location.is_live()) cut_short = true;
    if (!journal.finish()) failed = true;
  };

  const std::vector<Location> locations(options.inputs.begin(), options.inputs.end());
  // A camera never ends, so the next one cannot wait its turn.
  const bool side_by_side = std::ranges::count_if(locations, &Location::is_network) > 1;
  std::vector<std::thread> cameras;
  for (const Location& location : locations) {
    if (side_by_side && location.is_network()) {
      cameras.emplace_back(dump, std::cref(location));
    } else {
      dump(location);
    }
  }
  for (std::thread& camera : cameras) camera.join();

  if (!output.close() || failed) return EXIT_FAILURE;
  return cut_short && stop_signal() != 0 ? exit_signal_base + stop_signal() : EXIT_SUCCESS;
}

int run(int argc, char** argv) {
  Options options;
  if (const std::string problem = parse_options(argc, argv, options); !problem.empty()) {
    return refuse(hide_passwords(problem), exit_usage);
  }
  if (options.version) {
    g_print("cammeta-dump %s\n", VERSION);
    return EXIT_SUCCESS;
  }

  catch_signals();
  gst_init(nullptr, nullptr);
  if (const std::string problem = load_plugin(); !problem.empty()) {
    return refuse(problem, EXIT_FAILURE);
  }
  return dump_all(options);
}

}  // namespace
}  // namespace cammeta::dump

int main(int argc, char** argv) { return cammeta::dump::run(argc, argv); }
