// The user data of an audio packet: its access units, and perhaps the rate and channels.
#pragma once

#include "bits/bit_writer.h"
#include "frame/vendor.h"

namespace cammeta::vivotek {

void read_audio_user_data(const Reading& reading, Bytes bytes);
void write_audio_user_data(BitWriter& out, const Record& record);

}  // namespace cammeta::vivotek
