// SPDX-License-Identifier: LGPL-2.1-or-later
// An element that only pushes each buffer on: the least that any element can cost.
#pragma once

namespace cammeta {

// Returns the element's name.
const char* register_bare_element();

}  // namespace cammeta
