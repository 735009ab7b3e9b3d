// One record a frame, from RTP header extensions and the stream inside.
#pragma once

#include "tools/analysis/journal.h"

namespace cammeta::dump {

// Taps a `cammetaparse` on RTP that is not depayloaded.
void tap_rtp(GstPad* packets, Journal& journal, Journal::Track& track);

// Taps both readers of `cammetaparse ! depayloader ! cammetaparse`. The second merges the two
// records of a frame; the first's is reported alone if the depayloader drops the frame, as it does
// after a loss.
void tap_rtp_and_frames(GstPad* packets, GstPad* frames, Journal& journal, Journal::Track& track);

}  // namespace cammeta::dump
