// SPDX-License-Identifier: LGPL-2.1-or-later
// The elements as a whole. An input is a choice of pipeline, then buffers, each with a byte of
// flags and a 16-bit size.

#include <gst/check/gstharness.h>

#include "bits/bit_reader.h"
#include "meta/meta.h"
#include "support/owners.h"
#include "tests/fuzz/targets.h"
#include "tests/support/frames.h"
#include "tests/support/specimens.h"

namespace cammeta {
namespace {

enum Flag : std::uint8_t { discont = 1, untimed = 2, split = 4, flush = 8 };

struct Choice {
  std::string element;
  std::string caps;
  bool keeps_bytes;
};

using HarnessPtr = Owned<GstHarness, gst_harness_teardown>;

HarnessPtr start(const Choice& choice) {
  static const bool loaded = [] {
    gst_init(nullptr, nullptr);
    return ObjectPtr<GstPlugin>(gst_plugin_load_file(PLUGIN_PATH, nullptr)) != nullptr;
  }();
  require(loaded, "the plugin does not load");

  const ObjectPtr<GstElement> element(
      GST_ELEMENT(gst_object_ref_sink(gst_parse_launch(choice.element.c_str(), nullptr))));
  // A demuxer's pads stay unlinked.
  const bool has_source = element->numsrcpads > 0;
  HarnessPtr harness(
      gst_harness_new_with_element(element.get(), "sink", has_source ? "src" : nullptr));
  gst_harness_set_src_caps_str(harness.get(), choice.caps.c_str());
  return harness;
}

GstBuffer* buffer_of(Bytes bytes, std::uint8_t flags, GstClockTime time) {
  GstBuffer* buffer = gst_buffer_new();
  const std::size_t cut = (flags & split) != 0 ? bytes.size() * (flags >> 4) / 16 : 0;
  for (const Bytes piece : {bytes.first(cut), bytes.subspan(cut)}) {
    if (!piece.empty())
      buffer = gst_buffer_append(buffer, gst_buffer_new_memdup(piece.data(), piece.size()));
  }
  if ((flags & discont) != 0) GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
  if ((flags & untimed) == 0) GST_BUFFER_PTS(buffer) = time;
  return buffer;
}

void stream(const std::vector<Choice>& choices, Bytes input) {
  const Choice& choice = choices[take_byte(input) % choices.size()];
  const HarnessPtr harness = start(choice);
  const bool passes_through = choice.element.starts_with("cammetaparse");
  ByteVector sent;
  GstClockTime time = 0;
  for (BitReader in(input); !in.at_end(); time += 400 * GST_MSECOND) {
    std::uint8_t flags = in.u8();
    const std::size_t size = in.u16();
    const Bytes bytes = in.bytes(std::min(size, in.bytes_left()));
    // A framer may drop an unfinished frame at a break.
    if (choice.keeps_bytes && !passes_through) flags &= ~(discont | flush);
    if ((flags & flush) != 0) {
      GstSegment segment;
      gst_segment_init(&segment, GST_FORMAT_TIME);
      gst_harness_push_event(harness.get(), gst_event_new_flush_start());
      gst_harness_push_event(harness.get(), gst_event_new_flush_stop(TRUE));
      gst_harness_push_event(harness.get(), gst_event_new_segment(&segment));
    }
    append(sent, bytes);
    const GstFlowReturn flow = gst_harness_push(harness.get(), buffer_of(bytes, flags, time));
    require(flow == GST_FLOW_OK || !choice.keeps_bytes, "the video stopped");
  }
  gst_harness_push_event(harness.get(), gst_event_new_eos());
  if (!choice.keeps_bytes) return;

  ByteVector received;
  while (const BufferPtr out{gst_harness_try_pull(harness.get())}) {
    append(received, BufferMap(out.get()).bytes());
    require(gst_buffer_get_n_meta(out.get(), meta_info()->api) <= 1, "two metas on a buffer");
  }
  require(received == sent, "the output is not the input");
}

ByteVector thrice(std::size_t choice, const ByteVector& bytes) {
  const auto buffer = [&](std::size_t flags) {
    return steering(flags) + be16(bytes.size()) + bytes;
  };
  return steering(choice) + buffer(0) + buffer(0x80 | split) + buffer(untimed);
}

}  // namespace

void add_element_targets(std::vector<FuzzTarget>& targets) {
  const std::string parse = "cammetaparse hold-time=1000000000 timezone=Europe/Paris model=P5";
  std::vector<Choice> choices = {
      {"cammetam4vparse", "video/mpeg,mpegversion=4,systemstream=false", true},
      {"vivotekh263parse", "video/x-vivotek-h263", false},
      {"vivotekdemux", "application/x-vivotek", false},
      {parse, "video/x-h264,stream-format=byte-stream,alignment=nal", true},
      {parse, "application/x-rtp,media=video,encoding-name=H265", true},
      {parse, "application/x-rtp,media=video,encoding-name=MP4V-ES", true}};
  const ByteVector mpeg4_headers =
      hex("000001b0 01 000001b5 8913 00000100 00000120 00c48d8800cd0a041e1443");
  std::vector<ByteVector> seeds = {
      thrice(0, mpeg4_headers + user_data(ascii("text")) + mpeg4_vop()),
      thrice(2, series6000_stream(0)), thrice(2, series6000_stream(40))};
  for (const Specimen& specimen : specimens()) {
    const std::string caps = caps_for(specimen.format);
    if (caps.empty()) continue;
    const auto known = std::ranges::find(choices.begin() + 3, choices.end(), caps, &Choice::caps);
    seeds.push_back(thrice(known - choices.begin(), specimen.frame));
    if (known == choices.end()) choices.push_back({parse, caps, true});
    if (specimen.format.carrier == Carrier::h263_header) seeds.push_back(thrice(1, specimen.frame));
  }
  targets.push_back({"elements", [choices](Bytes input) { stream(choices, input); }, seeds});
}

}  // namespace cammeta
