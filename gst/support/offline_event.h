// SPDX-License-Identifier: LGPL-2.1-or-later
// The custom downstream event with which cammetasrc says that its camera has gone.
#pragma once

namespace cammeta {

// On this event the gate completes its clip.
inline constexpr const char* offline_event_name = "cammeta-offline";

}  // namespace cammeta
