// The content of Vivotek's RTP extension and JPEG APP2: an identifier, then items.
#pragma once

#include "frame/vendor.h"

namespace cammeta::vivotek {

bool is_extension(const Payload& payload);
void read_extension(const Reading& reading);

// For RTP, the tag is the profile and the bytes fill whole words.
std::optional<NewPayload> write_extension(const Record& record, const Destination& to);

}  // namespace cammeta::vivotek
