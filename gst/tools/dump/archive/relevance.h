// SPDX-License-Identifier: LGPL-2.1-or-later
// Which digests a search of a range must read, so that it finds what a search of everything would.
#pragma once

#include <span>
#include <vector>

#include "tools/dump/analysis/history.h"
#include "tools/dump/archive/archive_file.h"

namespace cammeta::dump {

// `unread` are files that have an outline and have not been collected. `collected` is what the
// other files hold, and `histories` what that gives for the range. Collecting the files that this
// returns may show that more are needed, so the search is complete only when it returns none.
std::vector<ArchiveFile*> find_relevant_files(std::vector<ArchiveFile*> unread,
                                              std::span<const Recording* const> collected,
                                              std::span<const CameraHistory> histories,
                                              const Period& range);

}  // namespace cammeta::dump
