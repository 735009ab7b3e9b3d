// SPDX-License-Identifier: LGPL-2.1-or-later
// The custom event with which a camera's pull-point events reach the combiner's `meta_sink`.
#pragma once

namespace cammeta {

// It is not serialized, since it comes from another thread than the track's packets.
inline constexpr const char* pulled_events_name = "cammeta-pulled-events";
// A string with a whole metadata document. It may be absent.
inline constexpr const char* pulled_document_field = "document";
// This is present for as long as the pull point fails. Documents then only end stale alarms.
inline constexpr const char* pulled_failure_field = "failed";

}  // namespace cammeta
