// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/replies.h"

#include <algorithm>
#include <array>
#include <utility>

#include "bits/text.h"
#include "record/calendar.h"
#include "support/owners.h"
#include "vendors/onvif/track/xml_stream.h"

namespace cammeta::onvif {
namespace {

constexpr std::size_t longest_quotation = 160;

struct SoapFault {
  // The most specific, without its prefix.
  std::string code;
  std::string reason;
  bool refuses_login = false;
};

SoapFault read_fault(const XmlElement& fault) {
  // The names in lower case are those of SOAP 1.1.
  SoapFault result{.code = std::string(local_name(fault.text_at({"faultcode"}))),
                   .reason = std::string(fault.text_at({"Reason", "Text"}))};
  if (result.reason.empty()) result.reason = fault.text_at({"faultstring"});
  std::string words = result.code + ' ' + result.reason;
  for (const XmlElement* code = fault.find({"Code"}); code; code = code->find({"Subcode"})) {
    result.code = local_name(code->text_at({"Value"}));
    words += ' ' + result.code;
  }
  if (const XmlElement* detail = fault.find({"Detail"});
      result.reason.empty() && detail && !detail->children.empty()) {
    result.reason = detail->children.front().name.local;
  }
  std::ranges::transform(words, words.begin(), g_ascii_tolower);
  const auto is_mentioned = [&](const char* word) { return words.find(word) != std::string::npos; };
  result.refuses_login = std::ranges::any_of(
      std::array{"authoriz", "authoris", "authenticat", "invalidsecurity"}, is_mentioned);
  return result;
}

Failure fault_failure(std::string_view request_name, const SoapFault& fault) {
  std::string words = fault.code;
  if (!fault.reason.empty()) words += (words.empty() ? "" : ": ") + fault.reason;
  return {.reason = "The camera answered " + std::string(request_name) + " with the fault " +
                    quote_camera(words) + ".",
          .stage = Failure::Stage::fault};
}

Failure not_soap_failure(std::string_view request_name, long status, const std::string& content) {
  std::string reason = "The camera answered " + std::string(request_name) + " with ";
  if (status >= 300 && status < 400) {
    reason += "a redirect, which is not followed. If it needs TLS, use onvifs://.";
  } else {
    reason += (status == 200 ? content : "HTTP status " + std::to_string(status)) + ".";
  }
  return {.reason = reason, .stage = Failure::Stage::not_soap};
}

std::optional<std::int64_t> read_date_time(std::string_view text) {
  const Owned<GTimeZone, g_time_zone_unref> utc(g_time_zone_new_utc());
  const Owned<GDateTime, g_date_time_unref> time(
      g_date_time_new_from_iso8601(std::string(text).c_str(), utc.get()));
  if (!time) return std::nullopt;
  return g_date_time_to_unix(time.get()) * us_per_second;
}

}  // namespace

std::string quote_camera(std::string_view text) {
  const StringPtr valid(
      g_utf8_make_valid(std::string(text.substr(0, longest_quotation)).c_str(), -1));
  std::string quoted = "\"";
  for (const char* c = valid.get(); *c; c = g_utf8_next_char(c)) {
    quoted += is_control(g_utf8_get_char(c)) ? " " : std::string(c, g_utf8_next_char(c) - c);
  }
  return quoted + '"';
}

Result<XmlElement> read_response(std::string_view request_name, long http_status,
                                 std::string_view http_body) {
  Result<XmlElement> envelope = parse_xml(http_body);
  const XmlElement* body =
      envelope && envelope->is("Envelope") ? envelope->find({"Body"}) : nullptr;
  const XmlElement* fault = body ? body->find({"Fault"}) : nullptr;
  if (http_status == 401 || (fault && read_fault(*fault).refuses_login)) {
    return Failure{.kind = Failure::Kind::login_refused,
                   .reason = "The camera refused the login.",
                   .stage = fault ? Failure::Stage::fault : Failure::Stage::not_soap};
  }
  if (fault) return fault_failure(request_name, read_fault(*fault));
  if (!body || http_status / 100 != 2) {
    const bool is_meant_as_soap = !envelope && http_body.find("Envelope") != std::string_view::npos;
    return not_soap_failure(
        request_name, http_status,
        is_meant_as_soap ? envelope.failure().reason : "something that is not SOAP");
  }
  // Some cameras leave the body empty where the response would have no content.
  auto& content = envelope->children[static_cast<std::size_t>(body - envelope->children.data())];
  return content.children.empty() ? XmlElement() : std::move(content.children.front());
}

std::optional<std::int64_t> read_utc(const XmlElement& response) {
  const XmlElement* utc = response.find({"SystemDateAndTime", "UTCDateTime"});
  if (!utc) return std::nullopt;
  bool is_whole = true;
  const auto part = [&](std::string_view group, std::string_view name) -> unsigned {
    const auto number = parse_integer<std::uint16_t>(utc->text_at({group, name}));
    is_whole &= number.has_value();
    return number.value_or(0);
  };
  const CivilTime time{part("Date", "Year"), part("Date", "Month"),  part("Date", "Day"),
                       part("Time", "Hour"), part("Time", "Minute"), part("Time", "Second")};
  return is_whole ? to_microseconds(time) : std::nullopt;
}

DeviceInformation read_device_information(const XmlElement& response) {
  return {std::string(response.text_at({"Manufacturer"})), std::string(response.text_at({"Model"})),
          std::string(response.text_at({"FirmwareVersion"}))};
}

ServiceUrls read_services(const XmlElement& response) {
  ServiceUrls urls{.device = std::string(response.text_at({"Capabilities", "Device", "XAddr"})),
                   .media = std::string(response.text_at({"Capabilities", "Media", "XAddr"})),
                   .events = std::string(response.text_at({"Capabilities", "Events", "XAddr"}))};
  for (const XmlElement& service : response.children) {
    const std::string_view space = service.text_at({"Namespace"});
    const std::string_view url = service.text_at({"XAddr"});
    if (space == namespaces::device) urls.device = url;
    if (space == namespaces::media) urls.media = url;
    if (space == namespaces::media2) urls.media2 = url;
    if (space == namespaces::events) urls.events = url;
  }
  return urls;
}

std::vector<Profile> read_profiles(const XmlElement& response) {
  std::vector<Profile> with_encoder;
  std::vector<Profile> with_source_only;
  for (const XmlElement& element : response.children) {
    if (!element.is("Profiles") || element.attribute("token").empty()) continue;
    const auto configuration = [&](const std::string& kind) {
      const XmlElement* of_media2 = element.find({"Configurations", kind});
      return of_media2 ? of_media2 : element.find({kind + "Configuration"});
    };
    Profile profile{.token = std::string(element.attribute("token")),
                    .name = std::string(element.text_at({"Name"})),
                    .has_metadata_track = configuration("Metadata") != nullptr};
    const XmlElement* source = configuration("VideoSource");
    if (source) {
      profile.configuration_token = source->attribute("token");
      profile.source_token = source->text_at({"SourceToken"});
    }
    if (const XmlElement* encoder = configuration("VideoEncoder")) {
      profile.encoding = encoder->text_at({"Encoding"});
      profile.width = parse_integer<std::uint32_t>(encoder->text_at({"Resolution", "Width"}));
      profile.height = parse_integer<std::uint32_t>(encoder->text_at({"Resolution", "Height"}));
      with_encoder.push_back(std::move(profile));
    } else if (source) {
      with_source_only.push_back(std::move(profile));
    }
  }
  // The Media service cannot describe an H.265 encoder, so a camera may show none at all.
  return with_encoder.empty() ? with_source_only : with_encoder;
}

std::string read_stream_uri(const XmlElement& response) {
  const XmlElement* of_media = response.find({"MediaUri"});
  return std::string((of_media ? *of_media : response).text_at({"Uri"}));
}

Recipient read_pull_point(const XmlElement& response) {
  Recipient recipient{.url = std::string(response.text_at({"SubscriptionReference", "Address"}))};
  if (const auto* parameters = response.find({"SubscriptionReference", "ReferenceParameters"})) {
    for (XmlElement parameter : parameters->children) {
      parameter.set_attribute({"wsa", "IsReferenceParameter", std::string(namespaces::addressing)},
                              "true");
      recipient.reference_parameters += write_xml(parameter);
    }
  }
  return recipient;
}

Term read_term(const XmlElement& response) {
  return {read_date_time(response.text_at({"CurrentTime"})),
          read_date_time(response.text_at({"TerminationTime"}))};
}

}  // namespace cammeta::onvif
