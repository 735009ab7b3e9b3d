// SPDX-License-Identifier: LGPL-2.1-or-later
// What --probe prints about one camera.
#pragma once

#include <string>

#include "input/location.h"
#include "input/onvif/probe.h"
#include "tools/dump/output/console.h"

namespace cammeta::dump {

void print_probe(const Location& camera, const onvif::Probe& probe, Console& console);
// One object on one line. Built only with the `json` feature.
void print_probe_json(const Location& camera, const onvif::Probe& probe, Console& console);

}  // namespace cammeta::dump
