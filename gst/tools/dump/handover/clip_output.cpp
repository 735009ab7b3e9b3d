// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tools/dump/handover/clip_output.h"

#include <glib/gstdio.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "input/element_choice.h"
#include "support/pads.h"
#include "support/stream_time.h"
#include "tools/dump/handover/new_file.h"

namespace cammeta::dump {
namespace {

// The sink's `location` is a pattern.
std::string escaped_location(const std::string& path) {
  std::string escaped;
  for (const char c : path) escaped.append(c == '%' || c == '{' ? 2 : 1, c);
  return escaped;
}

}  // namespace

ClipOutput::ClipOutput(std::string path, Output& output)
    : path_(std::move(path)),
      output_(output),
      folder_(path_ + ".unfinished-XXXXXX"),
      pipeline_("cammetaclipsink name=sink max-size-time=0 on-error=stop") {
  if (!g_mkdtemp(folder_.data())) {
    fail_with_errno(path_);
    folder_.clear();
  }
  if (!problem().empty()) return;
  const std::string location =
      escaped_location(folder_) + "/unfinished-%d" + path_.substr(path_.rfind('.'));
  g_object_set(pipeline_.element("sink"), "location", location.c_str(), nullptr);
  pipeline_.on_message = [this](GstMessage* message) { see(message); };
  pipeline_.play();
}

ClipOutput::~ClipOutput() {
  pipeline_.stop();
  std::error_code ignored;
  if (!folder_.empty()) std::filesystem::remove_all(folder_, ignored);
}

const std::string& ClipOutput::problem() {
  return problem_.empty() ? pipeline_.problem() : problem_;
}

void ClipOutput::fail_with_errno(const std::string& path) {
  problem_ = "Cannot write " + path + ": " + g_strerror(errno);
}

void ClipOutput::open(Stream& stream, GstPad* sink_pad, GstCaps* caps) {
  stream.pad.reset(GST_PAD(gst_object_ref_sink(gst_pad_new(nullptr, GST_PAD_SRC))));
  stream.caps.reset(gst_caps_ref(caps));
  GstPad* pad = stream.pad.get();
  gst_pad_set_active(pad, TRUE);
  gst_pad_link_full(pad, sink_pad, GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_push_event(pad, gst_event_new_stream_start(GST_PAD_NAME(sink_pad)));
  gst_pad_push_event(pad, gst_event_new_caps(caps));
  gst_pad_push_event(pad, new_time_segment());
}

void ClipOutput::push(Stream& stream, const CodedFrame& frame) {
  if (!gst_caps_is_equal(stream.caps.get(), frame.caps.get())) {
    stream.caps.reset(gst_caps_ref(frame.caps.get()));
    gst_pad_push_event(stream.pad.get(), gst_event_new_caps(frame.caps.get()));
  }
  // After an error the sink would wait for ever for the pipeline to play.
  if (!problem().empty()) return;
  stream.position = std::max(stream.position, frame.end());
  if (gst_pad_push(stream.pad.get(), frame.stamped().release()) != GST_FLOW_OK &&
      problem().empty()) {
    problem_ = "The clip sink does not take " + describe_codec(frame.caps.get()) + '.';
  }
}

void ClipOutput::write(const Gop& gop) {
  if (!problem().empty()) return;
  if (!video_.pad)
    open(video_, pad_of(pipeline_.element("sink"), "video"), gop.key_frame().caps.get());
  write_sound(gop);
  for (const CodedFrame& picture : gop.pictures) push(video_, picture);
  written_.push_back({gop.start(), gop.period()});
}

void ClipOutput::write_sound(const Gop& gop) {
  for (const CodedFrame& piece : gop.sound) {
    if (!sound_.pad) {
      const ObjectPtr<GstPad> pad(
          gst_element_request_pad_simple(pipeline_.element("sink"), "audio_%u"));
      open(sound_, pad.get(), piece.caps.get());
    }
    // Where files overlap, this sound has been written.
    if (piece.pts + piece.duration / 2 >= sound_.position) push(sound_, piece);
  }
  // Without this, the sink would wait for sound that is not there.
  if (sound_.pad && sound_.position < gop.end()) {
    gst_pad_push_event(sound_.pad.get(),
                       gst_event_new_gap(sound_.position, gop.end() - sound_.position));
  }
}

void ClipOutput::see(GstMessage* message) {
  if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
    GError* warning = nullptr;
    gst_message_parse_warning(message, &warning, nullptr);
    output_.say(path_ + ": " + ErrorPtr(warning)->message);
  } else if (gst_message_has_name(message, "cammeta-clip")) {
    const GstStructure* fields = gst_message_get_structure(message);
    ExportPart& file =
        files_.emplace_back(ExportPart{.path = gst_structure_get_string(fields, "location")});
    gst_structure_get_uint64(fields, "duration", &file.duration);
  }
}

std::vector<ExportPart> ClipOutput::finish() {
  // The video's EOS returns when all files are on the disk.
  for (const Stream* stream : {&sound_, &video_}) {
    if (stream->pad && problem().empty())
      gst_pad_push_event(stream->pad.get(), gst_event_new_eos());
  }
  if (problem().empty()) name_files();
  if (!problem().empty()) return {};

  // Each file starts where the one before it ends.
  auto gop = written_.begin();
  for (ExportPart& file : files_) {
    if (gop == written_.end()) break;
    const std::int64_t end = gop->start + static_cast<std::int64_t>(file.duration - GST_MSECOND);
    for (file.period = gop->period; gop != written_.end() && gop->start < end; ++gop) {
      file.period.end_us = gop->period.end_us;
    }
  }
  return files_;
}

// The first file is named last, so the others are there whenever it is.
void ClipOutput::name_files() {
  std::vector<std::string> names;
  for (unsigned number = 1; names.size() < files_.size() && problem_.empty(); ++number) {
    std::string name = numbered_path(path_, number);
    if (reserve_path(name)) {
      names.push_back(std::move(name));
    } else if (errno != EEXIST || number == 1) {
      fail_with_errno(name);
    }
  }
  for (std::size_t i = names.size(); i-- > 0 && problem_.empty();) {
    if (g_rename(files_[i].path.c_str(), names[i].c_str()) != 0) fail_with_errno(names[i]);
    files_[i].path = names[i];
  }
  if (problem_.empty()) return;
  for (const std::string& name : names) g_unlink(name.c_str());
}

}  // namespace cammeta::dump
