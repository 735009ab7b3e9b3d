// Records as ONVIF tt:MetadataStream documents.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "record/record.h"

namespace cammeta::extract {

struct Topic;

// ONVIF events are properties: each is announced once as Initialized, and then only when it
// changes.
class OnvifWriter {
 public:
  // A whole document with what is new in the record, or an empty string if nothing is.
  std::string write(const Record& record, std::int64_t unix_us);

 private:
  // A topic, and the window or port within it.
  using Property = std::pair<const Topic*, std::uint32_t>;

  void identify(const Record& record);
  void write_windows(const Record& record);
  void write_ports(const Topic& topic, std::optional<std::uint32_t> levels,
                   std::optional<std::uint32_t> known);
  void update(const Property& property, std::optional<bool> state);
  void notify(const Property& property, bool state, const char* operation);
  std::string ptz_status(const Record& record);

  std::map<Property, bool> announced_;
  std::string camera_;
  std::string text_;
  std::string ptz_;

  // Of the document that is being written.
  std::string time_;
  std::string events_;
};

}  // namespace cammeta::extract
