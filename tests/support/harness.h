// SPDX-License-Identifier: LGPL-2.1-or-later
// GstHarness with a bus, and buffers to feed it.
#pragma once

#include <gst/check/gstharness.h>

#include <optional>
#include <string>
#include <vector>

#include "record/record.h"
#include "support/owners.h"
#include "tests/support/bytes.h"

namespace cammeta {

BufferPtr make_buffer(Bytes bytes, GstClockTime pts = GST_CLOCK_TIME_NONE,
                      GstClockTime duration = GST_CLOCK_TIME_NONE);
ByteVector bytes_of(GstBuffer* buffer);
// The record in the buffer's meta.
std::optional<Record> record_of(GstBuffer* buffer);
// The record in a `cammeta` message.
Record record_of(GstMessage* message);

int count_metas(GstBuffer* buffer);
int count_reference_timestamps(GstBuffer* buffer);
// Expects the same memory, times, offsets and flags.
void expect_same_buffer(GstBuffer* before, GstBuffer* after);

// The messages that have come from a bus so far.
class MessageLog {
 public:
  explicit MessageLog(ObjectPtr<GstBus> bus) : bus_(std::move(bus)) {}

  // Element messages with that name.
  std::vector<GstMessage*> named(const char* name);
  // The records of the `cammeta` messages.
  std::vector<Record> records();
  // Text and debug text of each error, warning or info.
  std::vector<std::string> texts(GstMessageType type);
  // Waits for a message of one of `types`, and logs all up to it. Null after `timeout`.
  GstMessage* wait_for(unsigned types, GstClockTime timeout);

 private:
  void drain();

  ObjectPtr<GstBus> bus_;
  std::vector<MessagePtr> messages_;
};

class Harness {
 public:
  // `description` is one element with its properties, or a chain, in gst-launch syntax.
  Harness(const std::string& description, const std::string& input_caps);
  ~Harness();
  Harness(const Harness&) = delete;
  Harness& operator=(const Harness&) = delete;

  GstHarness* get() const { return harness_; }
  GstElement* element() const { return harness_->element; }
  MessageLog& messages() { return messages_; }

  GstFlowReturn push(BufferPtr buffer);
  // Null when nothing has come out.
  BufferPtr pull();
  // Pushes one buffer and returns the one that comes out. Throws if none does.
  BufferPtr pass(BufferPtr buffer);
  void send(GstEvent* event);
  // Flushes and starts a new segment, as a seek does.
  void flush();
  // A counter in the `stats` property.
  guint64 stat(const char* name) const;

 private:
  GstHarness* harness_;
  MessageLog messages_;
};

}  // namespace cammeta
