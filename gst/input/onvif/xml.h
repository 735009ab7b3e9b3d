// SPDX-License-Identifier: LGPL-2.1-or-later
// A SOAP message as a tree. Messages are small and are read whole, unlike a metadata track.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "input/onvif/camera.h"

namespace cammeta::onvif {

struct XmlName {
  std::string prefix;
  std::string local;
  // Empty for a prefix that was never declared, which some cameras use all the same.
  std::string space;
};

struct XmlAttribute {
  XmlName name;
  std::string value;
};

struct XmlElement {
  // Cameras mix up the standard namespaces, so any of those will do. An element in a maker's own
  // namespace is never taken for the standard one of that name.
  bool is(std::string_view local_name) const;

  // The first child by the first name, its first child by the second, and so on, or null.
  const XmlElement* find(std::initializer_list<std::string_view> path) const;
  // These two are trimmed, and empty for what is missing.
  std::string_view text_at(std::initializer_list<std::string_view> path) const;
  std::string_view attribute(std::string_view local_name) const;

  void set_attribute(XmlName attribute_name, std::string value);

  XmlName name;
  std::vector<XmlAttribute> attributes;
  std::string text;
  std::vector<XmlElement> children;
};

// Repairs what cameras get wrong: bytes that are not UTF-8, control characters and bare ampersands.
// A failure's reason is a phrase, such as "elements nested more than 64 deep".
Result<XmlElement> parse_xml(std::string_view document);

// Declares every namespace that the element uses, so the result can stand in any document.
std::string write_xml(const XmlElement& element);

// Fit for an element's text or an attribute's value, whatever bytes it is given.
std::string escape_xml(std::string_view text);

}  // namespace cammeta::onvif
