// SPDX-License-Identifier: LGPL-2.1-or-later
// Reads a finished clip's digest in place of its frames.
#pragma once

#include <optional>
#include <string>

#include "meta/digest/digest.h"
#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

// Nothing if the file has no digest that can be believed, or cannot be read.
std::optional<Digest> find_digest(const std::string& path);

// Gives the results what the file's frames would. Returns false, having given them nothing, if the
// frames have to be read.
bool read_digest(InputResults& results);

}  // namespace cammeta::dump
