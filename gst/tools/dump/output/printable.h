// SPDX-License-Identifier: LGPL-2.1-or-later
// Text from outside, made safe to show and measured for alignment.
#pragma once

#include <string>
#include <string_view>

namespace cammeta::dump {

// Spells out control codes, direction overrides and bytes that are not UTF-8, as \x1b or \u202e.
std::string printable(std::string_view text);

// The terminal cells that printable text takes.
std::size_t display_width(std::string_view text);

}  // namespace cammeta::dump
