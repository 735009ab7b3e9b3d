// SPDX-License-Identifier: LGPL-2.1-or-later
// Whole pipelines in gst-launch syntax, and files for them to work on.
#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "tests/support/harness.h"

namespace cammeta {

// The buffers that have passed a pad.
class Tap {
 public:
  void add(GstBuffer* buffer);
  // The buffers belong to the tap.
  std::vector<GstBuffer*> buffers() const;
  // The records of those that have one.
  std::vector<Record> records() const;

 private:
  mutable std::mutex mutex_;
  std::vector<BufferPtr> buffers_;
};

class Pipeline {
 public:
  // Throws if the description does not parse.
  explicit Pipeline(const std::string& description);
  ~Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  GstElement* get() const { return pipeline_.get(); }
  // The element belongs to the pipeline. Throws if there is none of that name.
  GstElement* element(const char* name) const;
  MessageLog& messages() { return messages_; }

  // Starts collecting the buffers that pass a pad of the named element.
  Tap& tap(const char* element_name, const char* pad_name = "sink");

  void play();
  // Plays to the end. Throws on an error or after `timeout`.
  void run(GstClockTime timeout = 120 * GST_SECOND);

 private:
  std::vector<std::unique_ptr<Tap>> taps_;
  ObjectPtr<GstElement> pipeline_;
  MessageLog messages_;
};

// A directory that is removed with its content.
class TempDir {
 public:
  TempDir();
  ~TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;

  std::string operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

ByteVector read_file(const std::string& path);
void write_file(const std::string& path, Bytes bytes);

}  // namespace cammeta
