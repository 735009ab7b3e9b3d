// SPDX-License-Identifier: LGPL-2.1-or-later
// Helpers for pipelines that grow while they run.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <optional>

#include "support/owners.h"

namespace cammeta {

// Null if there is none. The element holds the pad, so no reference is returned.
GstPad* pad_of(GstElement* element, const char* name);
inline GstPad* source_pad_of(GstElement* element) { return pad_of(element, "src"); }

// Calls `handler` for each pad that the element adds.
void on_pad_added(GstElement* element, std::function<void(GstPad*)> handler);

// The caps that the pad carries, or is about to.
CapsPtr caps_on(GstPad* pad);

// Whether the stream that arrives on `sink_pad` is live. Nothing while upstream cannot say.
std::optional<bool> is_upstream_live(GstPad* sink_pad);

}  // namespace cammeta
