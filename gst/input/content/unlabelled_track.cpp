// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/content/unlabelled_track.h"

#include <algorithm>
#include <utility>

#include "input/content/stream_start.h"
#include "input/element_choice.h"
#include "support/pad_probe.h"
#include "support/pads.h"

namespace cammeta {
namespace {

// A program stream that has lost its start shows its codec only at the next key frame.
constexpr std::size_t most_held = 16 << 20;
// Headers may lie across two of the demuxer's buffers, so each search begins this far back.
constexpr std::size_t search_overlap = 1024;

// A container that knows the codec also states the picture's size.
bool is_assumed_mpeg_1_or_2(const GstCaps* caps) {
  return media_type_of(caps) == "video/mpeg" && !video_elements_for(caps) &&
         !gst_structure_has_field(gst_caps_get_structure(caps, 0), "width");
}

class UnlabelledTrack {
 public:
  explicit UnlabelledTrack(std::function<void(const GstCaps*)> link) : link_(std::move(link)) {}

  GstPadProbeReturn operator()(GstPad* pad, GstPadProbeInfo* info) {
    if (GST_IS_EVENT(info->data)) {
      on_event(pad, info);
    } else if (link_) {
      if (GST_IS_BUFFER(info->data) && must_wait(pad, info)) return GST_PAD_PROBE_DROP;
      link(pad);
    }
    return GST_PAD_PROBE_OK;
  }

 private:
  void on_event(GstPad* pad, GstPadProbeInfo* info) {
    const GstEventType type = GST_EVENT_TYPE(info->data);
    if (link_ && type == GST_EVENT_EOS) link(pad);
    if (found_ && !link_ && type == GST_EVENT_CAPS) {
      gst_event_unref(GST_EVENT(std::exchange(info->data, gst_event_new_caps(found_.get()))));
    }
  }

  // When the wait is over, the probe's buffer is replaced by one with all the bytes so far.
  bool must_wait(GstPad* pad, GstPadProbeInfo* info) {
    GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    const std::size_t earlier = held_.size();
    append(held_, BufferMap(buffer).bytes());
    const auto start =
        find_stream_start(Bytes(held_).subspan(earlier - std::min(earlier, search_overlap)));
    if (start) {
      CapsPtr caps(gst_caps_from_string(start->caps));
      found_ = video_elements_for(caps.get()) ? std::move(caps) : nullptr;
    } else if (is_assumed_mpeg_1_or_2(caps_on(pad).get())) {
      if (earlier == 0) {
        first_.reset(gst_buffer_ref(buffer));
        found_.reset(gst_caps_new_empty_simple(unknown_video_type));
      }
      if (held_.size() < most_held) return true;
    }

    if (first_) {
      GstBuffer* all = gst_buffer_new_memdup(held_.data(), held_.size());
      gst_buffer_copy_into(all, first_.get(), GST_BUFFER_COPY_METADATA, 0, -1);
      gst_buffer_unref(GST_BUFFER(std::exchange(info->data, all)));
    }
    return false;
  }

  void link(GstPad* pad) {
    held_ = ByteVector();
    first_.reset();
    std::exchange(link_, nullptr)(found_ ? found_.get() : caps_on(pad).get());
  }

  // Empty once the pad is linked.
  std::function<void(const GstCaps*)> link_;
  CapsPtr found_;
  ByteVector held_;
  // The first of the held buffers, whose times the joined one takes.
  BufferPtr first_;
};

}  // namespace

bool may_be_unlabelled(const GstCaps* caps) {
  const std::string_view type = media_type_of(caps);
  return type == "video/x-raw" || type == "video/x-avi-unknown" || is_assumed_mpeg_1_or_2(caps);
}

void link_by_content(GstPad* pad, std::function<void(const GstCaps*)> link) {
  add_probe(pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, UnlabelledTrack(std::move(link)));
}

}  // namespace cammeta
