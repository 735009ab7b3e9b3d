// SPDX-License-Identifier: LGPL-2.1-or-later

#include "elements/src/file_input.h"

#include <utility>

namespace cammeta {

FileInput::FileInput(InputContext context, Location file)
    : context_(std::move(context)), file_(std::move(file)) {}

bool FileInput::start() {
  GstElement* element = context_.receiving.notices.element();
  if (!g_file_test(file_.target().c_str(), G_FILE_TEST_EXISTS)) {
    GST_ELEMENT_ERROR(element, RESOURCE, NOT_FOUND, ("%s: No such file.", file_.name().c_str()),
                      (nullptr));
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
  receiver_.emplace(context_.receiving, static_cast<Consumer&>(*this));
  if (is_pipe) {
    receiver_->receive_bytes(source);
  } else {
    receiver_->receive_file(source, content);
  }
  context_.set_up_source(source);
  // None of its elements uses the clock, so the receiver need not follow to PLAYING.
  return gst_element_set_state(receiver_->bin(), GST_STATE_PAUSED) != GST_STATE_CHANGE_FAILURE;
}

void FileInput::stop() {
  receiver_.reset();
  for (GstPad* input : {context_.video.input(), context_.audio.input()}) {
    if (const ObjectPtr<GstPad> peer{gst_pad_get_peer(input)}) gst_pad_unlink(peer.get(), input);
  }
}

void FileInput::end_stream(EventPtr event) {
  if (receiver_) gst_element_send_event(receiver_->bin(), event.release());
}

SourceInput::Verdict FileInput::judge(GstMessage* message) {
  if (!comes_from_cammeta(message)) return Verdict::pass_on;
  switch (GST_MESSAGE_TYPE(message)) {
    // The element's own publisher notices a stream without metadata.
    case GST_MESSAGE_INFO:
      return Verdict::drop;
    case GST_MESSAGE_WARNING:
      return Verdict::post_as_own;
    default:
      return Verdict::pass_on;
  }
}

GstPad* FileInput::take_video(FrameTiming /*timing*/) { return context_.video.input(); }

GstPad* FileInput::take_audio() {
  context_.audio.start();
  return context_.audio.input();
}

void FileInput::on_failure(const std::string& reason) {
  GST_ELEMENT_ERROR(context_.receiving.notices.element(), STREAM, WRONG_TYPE,
                    ("%s: %s", file_.name().c_str(), reason.c_str()), (nullptr));
}

}  // namespace cammeta
