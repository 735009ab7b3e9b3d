// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/support/pipeline.h"

#include <fstream>
#include <iterator>
#include <stdexcept>

namespace cammeta {
namespace {

ObjectPtr<GstElement> parse_pipeline(const std::string& description) {
  GError* error = nullptr;
  GstElement* made =
      gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (error) throw std::runtime_error(ErrorPtr(error)->message + (" in: " + description));
  return ObjectPtr<GstElement>(GST_ELEMENT(gst_object_ref_sink(made)));
}

GstPadProbeReturn collect(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
  auto* tap = static_cast<Tap*>(data);
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    tap->add(gst_pad_probe_info_get_buffer(info));
  } else {
    GstBufferList* list = gst_pad_probe_info_get_buffer_list(info);
    for (guint i = 0; i < gst_buffer_list_length(list); ++i) tap->add(gst_buffer_list_get(list, i));
  }
  return GST_PAD_PROBE_OK;
}

}  // namespace

void Tap::add(GstBuffer* buffer) {
  const std::scoped_lock lock(mutex_);
  buffers_.emplace_back(gst_buffer_ref(buffer));
}

std::vector<GstBuffer*> Tap::buffers() const {
  const std::scoped_lock lock(mutex_);
  std::vector<GstBuffer*> borrowed;
  borrowed.reserve(buffers_.size());
  for (const BufferPtr& buffer : buffers_) borrowed.push_back(buffer.get());
  return borrowed;
}

std::vector<Record> Tap::records() const {
  std::vector<Record> found;
  for (GstBuffer* buffer : buffers()) {
    if (auto record = record_of(buffer)) found.push_back(std::move(*record));
  }
  return found;
}

Pipeline::Pipeline(const std::string& description)
    : pipeline_(parse_pipeline(description)),
      messages_(ObjectPtr<GstBus>(gst_element_get_bus(pipeline_.get()))) {}

Pipeline::~Pipeline() { gst_element_set_state(get(), GST_STATE_NULL); }

GstElement* Pipeline::element(const char* name) const {
  GstElement* found = gst_bin_get_by_name(GST_BIN(get()), name);
  if (!found) throw std::runtime_error(std::string("no element named ") + name);
  gst_object_unref(found);
  return found;
}

Tap& Pipeline::tap(const char* element_name, const char* pad_name) {
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(element(element_name), pad_name));
  Tap& tap = *taps_.emplace_back(std::make_unique<Tap>());
  gst_pad_add_probe(
      pad.get(),
      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST),
      collect, &tap, nullptr);
  return tap;
}

void Pipeline::play() { gst_element_set_state(get(), GST_STATE_PLAYING); }

void Pipeline::run(GstClockTime timeout) {
  play();
  GstMessage* end = messages_.wait_for(GST_MESSAGE_EOS | GST_MESSAGE_ERROR, timeout);
  if (!end) throw std::runtime_error("the pipeline did not finish in time");
  if (GST_MESSAGE_TYPE(end) == GST_MESSAGE_ERROR) {
    throw std::runtime_error(messages_.texts(GST_MESSAGE_ERROR).front());
  }
}

TempDir::TempDir() : path_(StringPtr(g_dir_make_tmp("cammeta-XXXXXX", nullptr)).get()) {}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

ByteVector read_file(const std::string& path) {
  std::ifstream in(path, std::ios::binary);
  if (!in) throw std::runtime_error("cannot read " + path);
  return {std::istreambuf_iterator<char>(in), {}};
}

void write_file(const std::string& path, Bytes bytes) {
  if (!(std::ofstream(path, std::ios::binary) << as_text(bytes))) {
    throw std::runtime_error("cannot write " + path);
  }
}

}  // namespace cammeta
