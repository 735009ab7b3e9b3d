// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/file_input.h"

#include <utility>

#include "support/pad_probe.h"

namespace cammeta {

FileInput::FileInput(InputContext context, Location file, GstBin* parent)
    : context_(std::move(context)),
      file_(std::move(file)),
      parent_(parent),
      bin_(GST_ELEMENT(gst_object_ref_sink(gst_bin_new("receiver")))),
      receiver_(GST_BIN(bin_.get()), context_.receiving, *this),
      records_(context_.notices, context_.settings) {}

bool FileInput::start() {
  gst_bin_add(parent_, bin_.get());
  publish_records();
  if (!g_file_test(file_.target().c_str(), G_FILE_TEST_EXISTS)) {
    const std::string hint = file_.is_bare_host() ? ' ' + file_.suggest_onvif() : "";
    GST_ELEMENT_ERROR(context_.notices.element(), RESOURCE, NOT_FOUND,
                      ("%s: No such file.%s", file_.name().c_str(), hint.c_str()), (nullptr));
    return false;
  }
  // What is read from a pipe is gone, so a pipe is recognized as it flows.
  const bool is_pipe = file_.kind() == Location::Kind::pipe;
  const Content content = is_pipe ? Content{} : recognize_file(file_.target());
  if (!is_pipe && !content.caps) {
    on_failure(content.problem);
    return false;
  }

  GstElement* source = gst_element_factory_make("filesrc", "source");
  g_object_set(source, "location", file_.target().c_str(), nullptr);
  if (is_pipe) {
    receiver_.receive_bytes(source);
  } else {
    receiver_.receive_file(source, content);
  }
  context_.set_up_source(source);
  // None of its elements uses the clock, so the receiver need not follow to PLAYING.
  return gst_element_set_state(bin_.get(), GST_STATE_PAUSED) != GST_STATE_CHANGE_FAILURE;
}

// This is done behind the queue, or the messages would run far ahead of the video.
void FileInput::publish_records() {
  records_.start();
  records_.set_origin(StreamOrigin::recording);
  const auto stream = GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
                      GST_PAD_PROBE_TYPE_EVENT_FLUSH;
  records_probe_ =
      add_probe(context_.video.output(), stream, [this](GstPad* /*pad*/, GstPadProbeInfo* info) {
        if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
          info->data = records_.publish(BufferPtr(GST_BUFFER(info->data))).release();
        } else if (GST_EVENT_IS_SERIALIZED(info->data)) {
          records_.handle_event(GST_EVENT(info->data));
        }
        return GST_PAD_PROBE_OK;
      });
}

void FileInput::stop() {
  receiver_.stop();
  context_.on_readers_stopped();
  gst_pad_remove_probe(context_.video.output(), records_probe_);
  records_.stop();
  for (GstPad* input : {context_.video.input(), context_.audio.input()}) {
    if (const ObjectPtr<GstPad> peer{gst_pad_get_peer(input)}) gst_pad_unlink(peer.get(), input);
  }
  gst_bin_remove(parent_, bin_.get());
}

void FileInput::end_stream(EventPtr event) { gst_element_send_event(bin_.get(), event.release()); }

GstPad* FileInput::take_track(const ReceivedTrack& track) {
  if (track.kind == ReceivedTrack::Kind::video) return context_.video.input();
  if (track.kind != ReceivedTrack::Kind::audio) return nullptr;
  context_.audio.start();
  return context_.audio.input();
}

void FileInput::on_failure(const std::string& reason) {
  GST_ELEMENT_ERROR(context_.notices.element(), STREAM, WRONG_TYPE,
                    ("%s: %s", file_.name().c_str(), reason.c_str()), (nullptr));
}

}  // namespace cammeta
