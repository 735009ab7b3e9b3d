// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/probe/probe.h"

#include <chrono>
#include <cstdlib>
#include <future>
#include <utility>

#include "config.h"
#include "input/onvif_client.h"
#include "support/owners.h"
#include "tools/dump/input/sources.h"
#include "tools/dump/probe/probe_report.h"
#include "tools/dump/stop.h"

namespace cammeta::dump {
namespace {

onvif::Result<onvif::Probe> probe_until_stopped(const CameraAddress& address) {
  if (address.location.kind() != Location::Kind::onvif) {
    return onvif::Failure{.reason = "--probe takes an address like onvif://admin@192.0.2.10."};
  }
  const onvif::Result<OnvifTarget> target = onvif_target_of(address);
#if HAVE_ONVIF_CLIENT
  if (target) {
    const ObjectPtr<GCancellable> stop(g_cancellable_new());
    auto probe = std::async(std::launch::async, onvif::probe_camera, target->camera, stop.get());
    while (probe.wait_for(std::chrono::milliseconds(50)) == std::future_status::timeout) {
      if (stop_requested()) g_cancellable_cancel(stop.get());
    }
    return probe.get();
  }
#endif
  return target.failure();
}

}  // namespace

int probe_cameras(const DumpOptions& options) {
  Console console;
  bool has_failed = false;
  bool has_printed = false;
  for (const std::string& input : options.inputs) {
    const CameraAddress address(camera_settings(options, Location(input)));
    const Location& camera = address.location;
    const auto probe = probe_until_stopped(address);
    if (stop_requested()) return EXIT_FAILURE;
    if (!probe) {
      console.say(camera.name() + ": " + camera.scrub(probe.failure().reason));
      has_failed = true;
    } else if (options.json) {
#if HAVE_JSON
      print_probe_json(camera, *probe, console);
#endif
    } else {
      if (std::exchange(has_printed, true)) console.write("\n");
      print_probe(camera, *probe, console);
    }
    console.flush();
  }
  if (const int error = console.write_error()) {
    console.say(std::string("Cannot write the output: ") + g_strerror(error));
    has_failed = true;
  }
  return has_failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

}  // namespace cammeta::dump
