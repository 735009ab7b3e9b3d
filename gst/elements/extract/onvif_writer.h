// SPDX-License-Identifier: LGPL-2.1-or-later
// Writes records as ONVIF tt:MetadataStream documents (ONVIF Streaming Specification, "RTP for
// Metadata stream"). The topics come from the table that the track's reader uses.
#pragma once

#include <cstdint>
#include <string>

#include "record/record.h"
#include "state/camera_state.h"

namespace cammeta::extract {

// ONVIF events are properties: each is announced once as Initialized, and after that only when it
// changes.
class OnvifWriter {
 public:
  // A whole document with what is new in the record, or an empty string if nothing is.
  std::string write(const Record& record, std::int64_t unix_us);

  // The camera has gone: a document that ends its alarms and objects, or an empty string.
  std::string interrupt();

 private:
  std::string document(const std::string& objects, const std::string& ptz) const;
  void identify(const Record& record);
  void write_change(const AlarmChange& change);
  void notify(const Alarm& alarm, bool is_on, const char* operation);
  std::string frame(const Record& record);
  std::string ptz_status(const Record& record);

  // These hold what the documents so far have said.
  CameraState state_;
  std::string camera_;
  std::string text_;
  std::string ptz_;
  bool has_objects_ = false;

  // These belong to the document that is being written.
  std::string time_;
  std::string events_;
};

}  // namespace cammeta::extract
