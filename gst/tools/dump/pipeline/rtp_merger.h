// SPDX-License-Identifier: LGPL-2.1-or-later
// One record a frame, from RTP header extensions and the stream inside.
#pragma once

#include "tools/dump/results/input_results.h"

namespace cammeta::dump {

// Taps both readers of `cammetaparse ! depayloader ! cammetaparse`. The second merges the two
// records of a frame; the first's is reported alone if the depayloader drops the frame, as it does
// after a loss.
void tap_rtp_and_frames(GstPad* packets, GstPad* frames, InputResults& results,
                        InputResults::Track& track);

// For the source pad of a `cammetaparse` on RTP that is not depayloaded. Passes on one packet for
// each frame, the one with the fullest record, when the frame ends.
void keep_one_packet_a_frame(GstPad* packets, bool is_audio);

}  // namespace cammeta::dump
