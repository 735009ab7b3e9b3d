// SPDX-License-Identifier: LGPL-2.1-or-later
// ONVIF metadata written out as the standard describes it, with none of the product's code.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace cammeta::xml {

using Items = std::vector<std::pair<std::string, std::string>>;

inline const std::string root_start =
    R"(<tt:MetadataStream xmlns:tt="http://www.onvif.org/ver10/schema">)";

inline std::string tag(const std::string& name, const std::string& content,
                       const std::string& attributes = "") {
  return "<tt:" + name + " " + attributes + ">" + content + "</tt:" + name + ">";
}

inline std::string document(const std::string& content) {
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" + root_start + content +
         "</tt:MetadataStream>\n";
}

inline std::string items(const std::string& group, const Items& list) {
  std::string content;
  for (const auto& [name, value] : list) {
    content.append("<tt:SimpleItem Name=\"").append(name).append("\" Value=\"").append(value);
    content += "\"/>";
  }
  return tag(group, content);
}

struct Event {
  std::string topic;
  Items data;
  Items source;
  Items key;
  // Empty for a message with no PropertyOperation.
  std::string operation = "Changed";

  std::string text() const {
    const std::string property = operation.empty() ? "" : " PropertyOperation='" + operation + "'";
    return tag("Event",
               "<wsnt:NotificationMessage><wsnt:Topic Dialect='x'>" + topic +
                   "</wsnt:Topic><wsnt:Message>" +
                   tag("Message", items("Source", source) + items("Key", key) + items("Data", data),
                       "UtcTime='2020-01-01T00:00:00Z'" + property) +
                   "</wsnt:Message></wsnt:NotificationMessage>");
  }
};

inline std::string flag(const std::string& topic, bool on) {
  return Event{topic, {{"State", on ? "true" : "false"}}}.text();
}
inline std::string motion(bool on) { return flag("tns1:VideoSource/MotionAlarm", on); }
inline std::string signal_loss(bool on) { return flag("tns1:VideoSource/SignalLoss", on); }
inline std::string tamper_pulse() {
  return Event{
      .topic = "tns1:VideoSource/tnsaxis:Tampering", .data = {{"tampering", "1"}}, .operation = ""}
      .text();
}

inline std::string box(double left, double top, double right, double bottom) {
  return tag("Shape", "<tt:BoundingBox bottom='" + std::to_string(bottom) + "' top='" +
                          std::to_string(top) + "' right='" + std::to_string(right) + "' left='" +
                          std::to_string(left) + "'/>");
}

inline std::string object(unsigned id, const std::string& appearance = box(0, 0.5, 0.5, 0),
                          const std::string& behaviour = "") {
  return tag("Object",
             tag("Appearance", appearance) + (behaviour.empty() ? "" : tag("Behaviour", behaviour)),
             "ObjectId='" + std::to_string(id) + "'");
}

inline std::string object_class(const std::string& word) {
  return tag("Class", tag("Type", word, "Likelihood='0.5'"));
}

// 2025-03-10T09:00:00Z, which `seconds` counts from.
inline constexpr long long start_unix_us = 1741597200'000000;

inline std::string frame(const std::string& content, const std::string& seconds = "00.000Z",
                         const std::string& source = "") {
  return tag("VideoAnalytics", tag("Frame", content,
                                   "UtcTime='2025-03-10T09:00:" + seconds + "'" +
                                       (source.empty() ? "" : " Source='" + source + "'")));
}

}  // namespace cammeta::xml
