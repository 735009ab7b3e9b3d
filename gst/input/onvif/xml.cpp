// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/xml.h"

#include <expat.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <utility>

#include "bits/text.h"
#include "support/owners.h"
#include "vendors/onvif/track/track_limits.h"

namespace cammeta::onvif {
namespace {

// The profiles of a recorder with 64 channels have about 30,000 elements and attributes.
constexpr std::size_t most_xml_nodes = 100'000;
// Every name holds a copy of its namespace.
constexpr std::size_t longest_namespace = 256;

using Namespaces = std::map<std::string, std::string, std::less<>>;

class TreeBuilder {
 public:
  Result<XmlElement> read(std::string_view document, const char* encoding) {
    parser_.reset(XML_ParserCreate(encoding));
    XML_Parser parser = parser_.get();
    XML_SetUserData(parser, this);
    XML_SetElementHandler(
        parser,
        [](void* self, const XML_Char* name, const XML_Char** attributes) {
          static_cast<TreeBuilder*>(self)->start(name, attributes);
        },
        [](void* self, const XML_Char* /*name*/) { static_cast<TreeBuilder*>(self)->end(); });
    XML_SetCharacterDataHandler(parser, [](void* data, const XML_Char* text, int size) {
      auto& open = static_cast<TreeBuilder*>(data)->open_;
      if (!open.empty()) open.back().element.text.append(text, static_cast<std::size_t>(size));
    });
    XML_SetStartDoctypeDeclHandler(
        parser, [](void* self, const XML_Char*, const XML_Char*, const XML_Char*, int) {
          static_cast<TreeBuilder*>(self)->refuse("a DTD, which SOAP does not allow");
        });
    XML_Parse(parser, document.data(), static_cast<int>(document.size()), true);

    // Whatever follows the root, such as padding, does no harm.
    if (root_) return std::move(*root_);
    return Failure{.reason = refusal_ ? refusal_
                                      : std::string("XML that cannot be read: ") +
                                            XML_ErrorString(XML_GetErrorCode(parser))};
  }

  bool has_refused() const { return refusal_ != nullptr; }

 private:
  struct OpenElement {
    XmlElement element;
    Namespaces declared;
  };

  void start(std::string_view name, const XML_Char** attributes) {
    if (refusal_) return;
    if (open_.size() == track_limits::depth) return refuse(track_limits::too_deep);
    OpenElement& open = open_.emplace_back();
    std::vector<const XML_Char**> ordinary;
    for (; *attributes; attributes += 2, ++nodes_) {
      std::string_view rest = attributes[0];
      if (take_until(rest, ':') != "xmlns") {
        ordinary.push_back(attributes);
      } else if (std::string_view(attributes[1]).size() > longest_namespace) {
        return refuse("a namespace longer than 256 bytes");
      } else {
        open.declared.emplace(rest, attributes[1]);
      }
    }
    if (++nodes_ > most_xml_nodes) return refuse("more than 100,000 elements and attributes");

    open.element.name = resolve(name);
    for (const XML_Char** pair : ordinary) {
      XmlName attribute = resolve(pair[0]);
      // The default namespace does not apply to attributes.
      if (attribute.prefix.empty()) attribute.space.clear();
      open.element.attributes.push_back({std::move(attribute), pair[1]});
    }
  }

  void end() {
    if (refusal_) return;
    XmlElement element = std::move(open_.back().element);
    open_.pop_back();
    element.text = std::string(trim(element.text));
    if (open_.empty()) {
      root_ = std::move(element);
    } else {
      open_.back().element.children.push_back(std::move(element));
    }
  }

  XmlName resolve(std::string_view qualified) const {
    XmlName name;
    if (qualified.find(':', 1) != std::string_view::npos && qualified.front() != ':') {
      name.prefix = take_until(qualified, ':');
    }
    name.local = qualified;
    const auto innermost = std::find_if(open_.rbegin(), open_.rend(), [&](const OpenElement& open) {
      return open.declared.contains(name.prefix);
    });
    if (innermost != open_.rend()) name.space = innermost->declared.at(name.prefix);
    return name;
  }

  void refuse(const char* cause) {
    refusal_ = cause;
    XML_StopParser(parser_.get(), XML_FALSE);
  }

  Owned<XML_ParserStruct, XML_ParserFree> parser_;
  std::vector<OpenElement> open_;
  std::optional<XmlElement> root_;
  std::size_t nodes_ = 0;
  const char* refusal_ = nullptr;
};

bool is_forbidden_in_xml(char c) {
  return static_cast<unsigned char>(c) < ' ' && c != '\t' && c != '\n' && c != '\r';
}

std::string repair_document(std::string_view document) {
  const ByteVector bytes = repair_utf8(document);
  const std::string_view text = as_text(bytes);
  std::string repaired;
  for (std::size_t i = 0; i < text.size(); ++i) {
    repaired += is_forbidden_in_xml(text[i]) ? ' ' : text[i];
    if (text[i] != '&') continue;
    const auto follows = [&](std::string_view name) {
      return text.substr(i + 1).starts_with(name);
    };
    if (std::ranges::none_of(std::array{"amp;", "lt;", "gt;", "quot;", "apos;", "#"}, follows)) {
      repaired += "amp;";
    }
  }
  return repaired;
}

std::string qualified_name(const XmlName& name) {
  return name.prefix.empty() ? name.local : name.prefix + ':' + name.local;
}

void append_element(std::string& out, const XmlElement& element, Namespaces& in_scope) {
  const std::string name = qualified_name(element.name);
  out += '<' + name;
  Namespaces outside;
  const auto declare = [&](const XmlName& used) {
    if (used.space.empty() && !used.prefix.empty()) return;
    std::string& bound = in_scope[used.prefix];
    if (bound == used.space || !outside.emplace(used.prefix, bound).second) return;
    bound = used.space;
    out += (used.prefix.empty() ? " xmlns" : " xmlns:" + used.prefix);
    out += "=\"" + escape_xml(used.space) + '"';
  };
  declare(element.name);
  for (const auto& [attribute, value] : element.attributes) {
    if (!attribute.prefix.empty()) declare(attribute);
    out += ' ' + qualified_name(attribute) + "=\"" + escape_xml(value) + '"';
  }
  out += '>' + escape_xml(element.text);
  for (const XmlElement& child : element.children) append_element(out, child, in_scope);
  out += "</" + name + '>';
  for (auto& [prefix, space] : outside) in_scope[prefix] = std::move(space);
}

}  // namespace

bool XmlElement::is(std::string_view local_name) const {
  constexpr std::array standard_bodies = {"onvif.org/", "w3.org/", "oasis-open.org/",
                                          "xmlsoap.org/"};
  const auto is_from = [&](const char* body) { return name.space.find(body) != std::string::npos; };
  return name.local == local_name &&
         (name.space.empty() || std::ranges::any_of(standard_bodies, is_from));
}

const XmlElement* XmlElement::find(std::initializer_list<std::string_view> path) const {
  const XmlElement* element = this;
  for (const std::string_view step : path) {
    const auto child = std::ranges::find_if(element->children,
                                            [&](const XmlElement& each) { return each.is(step); });
    if (child == element->children.end()) return nullptr;
    element = &*child;
  }
  return element;
}

std::string_view XmlElement::text_at(std::initializer_list<std::string_view> path) const {
  const XmlElement* element = find(path);
  return element ? std::string_view(element->text) : std::string_view();
}

std::string_view XmlElement::attribute(std::string_view local_name) const {
  for (const XmlAttribute& each : attributes) {
    if (each.name.local == local_name) return trim(each.value);
  }
  return {};
}

void XmlElement::set_attribute(XmlName attribute_name, std::string value) {
  std::erase_if(attributes,
                [&](const XmlAttribute& each) { return each.name.local == attribute_name.local; });
  attributes.push_back({std::move(attribute_name), std::move(value)});
}

Result<XmlElement> parse_xml(std::string_view document) {
  document = trim(document);
  TreeBuilder as_sent;
  if (auto root = as_sent.read(document, nullptr); root || as_sent.has_refused()) return root;
  return TreeBuilder().read(repair_document(document), "UTF-8");
}

std::string write_xml(const XmlElement& element) {
  std::string out;
  Namespaces in_scope;
  append_element(out, element, in_scope);
  return out;
}

std::string escape_xml(std::string_view text) {
  std::string escaped;
  for (const std::uint8_t byte : repair_utf8(text)) {
    const char c = static_cast<char>(byte);
    if (is_forbidden_in_xml(c)) {
      escaped += ' ';
    } else if (c == '&') {
      escaped += "&amp;";
    } else if (c == '<') {
      escaped += "&lt;";
    } else if (c == '>') {
      escaped += "&gt;";
    } else if (c == '"') {
      escaped += "&quot;";
    } else if (byte < ' ') {
      // A reader would turn a line end in an attribute into a blank.
      escaped += "&#" + std::to_string(byte) + ';';
    } else {
      escaped += c;
    }
  }
  return escaped;
}

}  // namespace cammeta::onvif
