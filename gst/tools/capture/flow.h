// The captured RTP packets of one source, put in order and pushed into the pipeline.
#pragma once

#include <map>

#include "carriers/rtp.h"
#include "support/owners.h"
#include "tools/capture/encoding.h"

namespace cammeta::dump {

// A flow holds its first packets until it is opened: they tell whether it is RTP, and of what.
class Flow {
 public:
  // `arrival` counts from the start of the capture.
  void add(const rtp::Header& header, Bytes packet, bool is_cut, GstClockTime arrival);

  bool is_open() const { return pad_ != nullptr; }
  bool has_seen_enough() const;
  // Other protocols can start like RTP, but do not go on to count their packets.
  bool counts_its_packets() const;
  // A record proves it too, be the flow ever so short.
  bool has_metadata() const;
  std::optional<Encoding> guess() const;

  // Returns the pad to link before the next call. The flow keeps it.
  GstPad* open(GstCaps* caps, int clock_rate);
  void finish();

 private:
  struct Held {
    BufferPtr buffer;
    std::uint32_t timestamp;
    GstClockTime arrival;
  };

  void release(std::size_t keep);
  GstClockTime time_of(const Held& packet);

  // By sequence number, counted without wrapping.
  std::map<std::int64_t, Held> held_;
  std::optional<std::int64_t> latest_;
  std::optional<std::int64_t> next_;

  ObjectPtr<GstPad> pad_;
  int clock_rate_ = 0;
  std::optional<std::uint32_t> timestamp_;
  GstClockTime start_ = 0;
  std::int64_t ticks_ = 0;
};

}  // namespace cammeta::dump
