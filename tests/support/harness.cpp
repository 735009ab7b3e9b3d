// SPDX-License-Identifier: LGPL-2.1-or-later

#include "tests/support/harness.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <tuple>

#include "meta/meta.h"
#include "meta/structure.h"

namespace cammeta {
namespace {

GstHarness* new_harness(const std::string& description) {
  if (description.find('!') != std::string::npos) return gst_harness_new_parse(description.c_str());
  GError* error = nullptr;
  GstElement* made = gst_parse_launch(description.c_str(), &error);
  if (error) throw std::runtime_error(ErrorPtr(error)->message);
  const ObjectPtr<GstElement> element(GST_ELEMENT(gst_object_ref_sink(made)));
  return gst_harness_new_with_element(element.get(), "sink", "src");
}

ObjectPtr<GstBus> give_bus(GstElement* element) {
  ObjectPtr<GstBus> bus(gst_bus_new());
  gst_element_set_bus(element, bus.get());
  return bus;
}

}  // namespace

BufferPtr make_buffer(Bytes bytes, GstClockTime pts, GstClockTime duration) {
  BufferPtr buffer(bytes.empty() ? gst_buffer_new()
                                 : gst_buffer_new_memdup(bytes.data(), bytes.size()));
  GST_BUFFER_PTS(buffer.get()) = pts;
  GST_BUFFER_DURATION(buffer.get()) = duration;
  return buffer;
}

ByteVector bytes_of(GstBuffer* buffer) {
  ByteVector bytes(gst_buffer_get_size(buffer));
  if (!bytes.empty()) gst_buffer_extract(buffer, 0, bytes.data(), bytes.size());
  return bytes;
}

std::optional<Record> record_of(GstBuffer* buffer) {
  Record record;
  if (!read_meta(buffer, record)) return std::nullopt;
  return record;
}

Record record_of(GstMessage* message) {
  Record record;
  read_structure(gst_message_get_structure(message), record);
  return record;
}

int count_metas(GstBuffer* buffer) {
  return static_cast<int>(gst_buffer_get_n_meta(buffer, meta_info()->api));
}

int count_reference_timestamps(GstBuffer* buffer) {
  return static_cast<int>(gst_buffer_get_n_meta(buffer, GST_REFERENCE_TIMESTAMP_META_API_TYPE));
}

void expect_same_buffer(GstBuffer* before, GstBuffer* after) {
  const auto stamps = [](GstBuffer* buffer) {
    return std::tuple(buffer->pts, buffer->dts, buffer->duration, buffer->offset,
                      buffer->offset_end, GST_BUFFER_FLAGS(buffer) & ~GST_BUFFER_FLAG_TAG_MEMORY);
  };
  EXPECT_EQ(stamps(before), stamps(after));
  ASSERT_EQ(gst_buffer_n_memory(before), gst_buffer_n_memory(after));
  for (guint i = 0; i < gst_buffer_n_memory(before); ++i) {
    EXPECT_EQ(gst_buffer_peek_memory(before, i), gst_buffer_peek_memory(after, i));
  }
}

void MessageLog::drain() {
  while (GstMessage* message = gst_bus_pop(bus_.get())) messages_.emplace_back(message);
}

std::vector<GstMessage*> MessageLog::named(const char* name) {
  drain();
  std::vector<GstMessage*> found;
  for (const MessagePtr& message : messages_) {
    if (gst_message_has_name(message.get(), name)) found.push_back(message.get());
  }
  return found;
}

std::vector<Record> MessageLog::records() {
  std::vector<Record> found;
  for (GstMessage* message : named("cammeta")) found.push_back(record_of(message));
  return found;
}

std::vector<std::string> MessageLog::texts(GstMessageType type) {
  drain();
  const auto parse = type == GST_MESSAGE_ERROR     ? gst_message_parse_error
                     : type == GST_MESSAGE_WARNING ? gst_message_parse_warning
                                                   : gst_message_parse_info;
  std::vector<std::string> found;
  for (const MessagePtr& message : messages_) {
    if (GST_MESSAGE_TYPE(message.get()) != type) continue;
    GError* error = nullptr;
    gchar* debug = nullptr;
    parse(message.get(), &error, &debug);
    const StringPtr detail(debug);
    found.push_back(std::string(ErrorPtr(error)->message) + '\n' + (debug ? debug : ""));
  }
  return found;
}

GstMessage* MessageLog::wait_for(unsigned types, GstClockTime timeout) {
  const GstClockTime deadline = gst_util_get_timestamp() + timeout;
  for (GstClockTime now = 0; (now = gst_util_get_timestamp()) < deadline;) {
    GstMessage* message = gst_bus_timed_pop(bus_.get(), deadline - now);
    if (!message) break;
    messages_.emplace_back(message);
    // The extended types are numbers, not flags.
    const auto type = static_cast<unsigned>(GST_MESSAGE_TYPE(message));
    if (GST_MESSAGE_TYPE_IS_EXTENDED(message) ? type == types : (type & types) != 0) return message;
  }
  return nullptr;
}

Harness::Harness(const std::string& description, const std::string& input_caps)
    : harness_(new_harness(description)), messages_(give_bus(harness_->element)) {
  gst_harness_set_src_caps_str(harness_, input_caps.c_str());
}

Harness::~Harness() {
  // Messages hold the element, and the harness insists on dropping the last reference.
  gst_element_set_bus(element(), nullptr);
  messages_ = MessageLog(nullptr);
  gst_harness_teardown(harness_);
}

GstFlowReturn Harness::push(BufferPtr buffer) {
  return gst_harness_push(harness_, buffer.release());
}

BufferPtr Harness::pull() { return BufferPtr(gst_harness_try_pull(harness_)); }

BufferPtr Harness::pass(BufferPtr buffer) {
  const GstFlowReturn flow = push(std::move(buffer));
  if (flow != GST_FLOW_OK) throw std::runtime_error(gst_flow_get_name(flow));
  BufferPtr out = pull();
  if (!out) throw std::runtime_error("no buffer came out");
  return out;
}

void Harness::send(GstEvent* event) { gst_harness_push_event(harness_, event); }

void Harness::flush() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  send(gst_event_new_flush_start());
  send(gst_event_new_flush_stop(TRUE));
  send(gst_event_new_segment(&segment));
}

guint64 Harness::stat(const char* name) const {
  GstStructure* stats = nullptr;
  g_object_get(element(), "stats", &stats, nullptr);
  guint64 count = 0;
  if (!gst_structure_get_uint64(StructurePtr(stats).get(), name, &count)) {
    throw std::runtime_error(std::string("no counter named ") + name);
  }
  return count;
}

}  // namespace cammeta
