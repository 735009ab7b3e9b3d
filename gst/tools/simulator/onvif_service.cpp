// SPDX-License-Identifier: LGPL-2.1-or-later

#include "onvif_service.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "bits/text.h"
#include "config.h"
#include "input/onvif/requests.h"
#include "record/calendar.h"

namespace {

namespace namespaces = cammeta::onvif::namespaces;
using cammeta::us_per_second;
using cammeta::onvif::escape_xml;
using Duration = PullPoints::Duration;

constexpr std::int64_t token_lifetime_us = 10 * us_per_second;
constexpr Duration usual_lifetime(60);
constexpr Duration longest_lifetime(3600);
constexpr Duration longest_pull(60);
constexpr std::string_view subscription_path = "/onvif/subscription/";

constexpr std::pair<const char*, std::string_view> soap_prefixes[] = {
    {"s", namespaces::envelope},
    {"tds", namespaces::device},
    {"trt", namespaces::media},
    {"tr2", namespaces::media2},
    {"tev", namespaces::events},
    {"tt", namespaces::schema},
    {"wsa", namespaces::addressing},
    {"wsnt", namespaces::notification},
    {"ter", "http://www.onvif.org/ver10/error"},
    // Topics use these two in their text.
    {"tns1", "http://www.onvif.org/ver10/topics"},
    {"cm", "urn:cammeta"}};

std::string tag(const std::string& name, const std::string& content,
                const std::string& attributes = "") {
  return '<' + name + attributes + '>' + content + "</" + name + '>';
}

std::string tag(const std::string& name, std::integral auto number) {
  return tag(name, std::to_string(number));
}

SoapReply soap_reply(unsigned status, const std::string& content) {
  std::string declarations;
  for (const auto& [prefix, space] : soap_prefixes) {
    declarations.append(" xmlns:").append(prefix).append("=\"").append(space) += '"';
  }
  return {status, R"(<?xml version="1.0" encoding="UTF-8"?>)" +
                      tag("s:Envelope", tag("s:Body", content), declarations)};
}

SoapReply soap_fault(const std::string& subcode, const std::string& reason, unsigned status = 400) {
  const std::string code =
      tag("s:Value", "s:Sender") + tag("s:Subcode", tag("s:Value", "ter:" + subcode));
  return soap_reply(
      status, tag("s:Fault", tag("s:Code", code) +
                                 tag("s:Reason", tag("s:Text", reason, R"( xml:lang="en")"))));
}

SoapReply response_to(const cammeta::onvif::XmlName& call, const std::string& content) {
  return soap_reply(200, tag("r:" + call.local + "Response", content,
                             " xmlns:r=\"" + escape_xml(call.space) + '"'));
}

std::optional<std::int64_t> parse_iso_time(std::string_view text) {
  g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
  g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(std::string(text).c_str(), utc);
  if (!time) return std::nullopt;
  return g_date_time_to_unix(time) * us_per_second;
}

// Such as PT1M30S.
std::optional<Duration> parse_duration(std::string_view text) {
  if (!text.starts_with("PT")) return std::nullopt;
  text.remove_prefix(2);
  Duration total{0};
  while (!text.empty()) {
    const std::size_t unit = text.find_first_of("HMS");
    const auto count =
        cammeta::parse_integer<std::uint32_t>(text.substr(0, text.find_first_of(".HMS")));
    if (!count || unit == std::string_view::npos) return std::nullopt;
    total += Duration(*count) * (text[unit] == 'H' ? 3600 : text[unit] == 'M' ? 60 : 1);
    text.remove_prefix(unit + 1);
  }
  return total;
}

std::string service_url(const std::string& host, std::string_view path = "/onvif/device_service") {
  return escape_xml("http://" + host + std::string(path));
}

}  // namespace

OnvifService::OnvifService(const Stream& stream, int rtsp_port, std::optional<Account> account,
                           PullPoints& pull_points)
    : stream_(stream),
      rtsp_port_(rtsp_port),
      account_(std::move(account)),
      pull_points_(pull_points) {
  if (const auto start = parse_iso_time(stream.scene.start_time)) {
    clock_error_us_ = *start - g_get_real_time();
  }
}

std::int64_t OnvifService::now_us() const { return g_get_real_time() + clock_error_us_; }

SoapReply OnvifService::answer(const SoapRequest& request) const {
  const auto envelope = cammeta::onvif::parse_xml(request.body);
  const XmlElement* body = envelope ? envelope->find({"Body"}) : nullptr;
  const XmlElement* call = body && !body->children.empty() ? &body->children.front() : nullptr;
  const bool is_open = !account_ || (call && call->is("GetSystemDateAndTime"));
  // A client that knows it will be challenged may send its first request with no body.
  if (!is_open && !request.has_passed_digest && !(call && has_right_token(*envelope))) {
    return soap_fault("NotAuthorized", "Sender not authorized", 401);
  }
  if (!call) return soap_fault("WellFormed", "This is not a SOAP request");

  const std::string& space = call->name.space;
  std::optional<std::string> content;
  if (space == namespaces::events || space == namespaces::notification) {
    return answer_events(*call, request);
  }
  if (space == namespaces::device) content = answer_device(call->name.local, request.host);
  if (space == namespaces::media || space == namespaces::media2) {
    content = answer_media(*call, request.host);
  }
  return content ? response_to(call->name, *content)
                 : soap_fault("ActionNotSupported", "The simulator does not know this request");
}

bool OnvifService::has_right_token(const XmlElement& envelope) const {
  const XmlElement* token = envelope.find({"Header", "Security", "UsernameToken"});
  if (!token) return false;
  const std::string_view created = token->text_at({"Created"});
  const auto created_us = parse_iso_time(created);
  gsize size = 0;
  g_autofree guchar* nonce = g_base64_decode(std::string(token->text_at({"Nonce"})).c_str(), &size);
  return created_us && std::abs(*created_us - now_us()) <= token_lifetime_us &&
         token->text_at({"Username"}) == account_->user &&
         token->text_at({"Password"}) ==
             cammeta::onvif::password_digest(cammeta::as_text({nonce, size}), created,
                                             account_->password);
}

std::optional<std::string> OnvifService::answer_device(const std::string& name,
                                                       const std::string& host) const {
  if (name == "GetSystemDateAndTime") {
    const cammeta::CivilTime now = cammeta::to_civil(now_us());
    const std::string time =
        tag("tt:Hour", now.hour) + tag("tt:Minute", now.minute) + tag("tt:Second", now.second);
    const std::string date =
        tag("tt:Year", now.year) + tag("tt:Month", now.month) + tag("tt:Day", now.day);
    return tag("tds:SystemDateAndTime",
               tag("tt:DateTimeType", "Manual") + tag("tt:DaylightSavings", "false") +
                   tag("tt:UTCDateTime", tag("tt:Time", time) + tag("tt:Date", date)));
  }
  if (name == "GetDeviceInformation") {
    return tag("tds:Manufacturer", "cammeta") + tag("tds:Model", "Simulator") +
           tag("tds:FirmwareVersion", VERSION) + tag("tds:SerialNumber", "1") +
           tag("tds:HardwareId", "1");
  }
  const std::string url = service_url(host);
  if (name == "GetServices") {
    std::string services;
    for (const auto space :
         {namespaces::device, namespaces::media, namespaces::media2, namespaces::events}) {
      services +=
          tag("tds:Service", tag("tds:Namespace", std::string(space)) + tag("tds:XAddr", url) +
                                 tag("tds:Version", tag("tt:Major", 2) + tag("tt:Minor", 60)));
    }
    return services;
  }
  if (name == "GetCapabilities") {
    const std::string events = tag("tt:WSSubscriptionPolicySupport", "false") +
                               tag("tt:WSPullPointSupport", "true") +
                               tag("tt:WSPausableSubscriptionManagerInterfaceSupport", "false");
    const std::string media = tag("tt:StreamingCapabilities", tag("tt:RTP_RTSP_TCP", "true"));
    return tag("tds:Capabilities", tag("tt:Device", tag("tt:XAddr", url)) +
                                       tag("tt:Events", tag("tt:XAddr", url) + events) +
                                       tag("tt:Media", tag("tt:XAddr", url) + media));
  }
  return std::nullopt;
}

std::optional<std::string> OnvifService::answer_media(const XmlElement& call,
                                                      const std::string& host) const {
  const bool is_media2 = call.name.space == namespaces::media2;
  const Scene& scene = stream_.scene;
  const std::string resolution =
      tag("tt:Resolution", tag("tt:Width", scene.width) + tag("tt:Height", scene.height));
  if (call.is("GetVideoSources") && !is_media2) {
    return tag("trt:VideoSources", tag("tt:Framerate", scene.frame_rate) + resolution,
               R"( token="VideoSource")");
  }
  if (call.is("GetProfiles")) {
    const std::string common = tag("tt:Name", "Loading bay") + tag("tt:UseCount", 1);
    const std::string source = common + tag("tt:SourceToken", "VideoSource") +
                               tag("tt:Bounds", "",
                                   R"( x="0" y="0" width=")" + std::to_string(scene.width) +
                                       R"(" height=")" + std::to_string(scene.height) + '"');
    const std::string encoder = common + tag("tt:Encoding", "H264") + resolution;
    const std::string token = R"( token="main")";
    if (is_media2) {
      return tag("tr2:Profiles",
                 tag("tr2:Name", "Main stream") +
                     tag("tr2:Configurations",
                         tag("tr2:VideoSource", source, token) +
                             tag("tr2:VideoEncoder", encoder + tag("tt:Quality", 1), token)),
                 token);
    }
    const std::string rest =
        tag("tt:Quality", 1) +
        tag("tt:Multicast", tag("tt:Address", tag("tt:Type", "IPv4")) + tag("tt:Port", 0) +
                                tag("tt:TTL", 0) + tag("tt:AutoStart", "false")) +
        tag("tt:SessionTimeout", "PT60S");
    return tag("trt:Profiles",
               tag("tt:Name", "Main stream") + tag("tt:VideoSourceConfiguration", source, token) +
                   tag("tt:VideoEncoderConfiguration", encoder + rest, token),
               token);
  }
  if (call.is("GetStreamUri")) {
    const std::string bare_host = host.ends_with(']') ? host : host.substr(0, host.rfind(':'));
    const std::string uri =
        escape_xml("rtsp://" + bare_host + ':' + std::to_string(rtsp_port_) + stream_.path);
    if (is_media2) return tag("tr2:Uri", uri);
    return tag("trt:MediaUri", tag("tt:Uri", uri) + tag("tt:InvalidAfterConnect", "false") +
                                   tag("tt:InvalidAfterReboot", "false") +
                                   tag("tt:Timeout", "PT0S"));
  }
  return std::nullopt;
}

// A client may give a duration, a time on our clock, or nothing.
std::optional<Duration> OnvifService::lifetime_of(std::string_view text) const {
  if (text.empty()) return usual_lifetime;
  std::optional<Duration> lifetime = parse_duration(text);
  if (const auto end = parse_iso_time(text)) lifetime = Duration((*end - now_us()) / us_per_second);
  if (lifetime <= Duration(0)) return std::nullopt;
  return std::min(*lifetime, longest_lifetime);
}

std::string OnvifService::term(const std::string& prefix, Duration time_left) const {
  const std::int64_t now = now_us();
  return tag(prefix + ":CurrentTime", cammeta::onvif::date_time_text(now)) +
         tag(prefix + ":TerminationTime",
             cammeta::onvif::date_time_text(now + time_left.count() * us_per_second));
}

SoapReply OnvifService::answer_events(const XmlElement& call, const SoapRequest& request) const {
  const std::string name = request.path.substr(request.path.rfind('/') + 1);
  const auto invalid = [] { return soap_fault("InvalidArgVal", "A time or a limit is not valid"); };
  std::optional<std::string> content;
  if (call.is("CreatePullPointSubscription")) {
    const auto lifetime = lifetime_of(call.text_at({"InitialTerminationTime"}));
    if (!lifetime) return invalid();
    const auto created = pull_points_.subscribe(*lifetime);
    if (!created) return soap_fault("CapabilityViolated", "All subscriptions are taken");
    const std::string url = service_url(request.host, std::string(subscription_path) + *created);
    content = tag("tev:SubscriptionReference", tag("wsa:Address", url)) + term("wsnt", *lifetime);
  } else if (call.is("PullMessages")) {
    const auto wait = parse_duration(call.text_at({"Timeout"}));
    const auto limit = cammeta::parse_integer<std::uint32_t>(call.text_at({"MessageLimit"}));
    if (!wait || !limit) return invalid();
    if (const auto pulled = pull_points_.pull(name, std::min(*wait, longest_pull), *limit)) {
      content = term("tev", pulled->time_left) + pulled->messages;
    }
  } else if (call.is("Renew")) {
    const auto lifetime = lifetime_of(call.text_at({"TerminationTime"}));
    if (!lifetime) return invalid();
    const std::int64_t now = now_us();
    // This response has the two times in the other order.
    if (pull_points_.renew(name, *lifetime)) {
      content = tag("wsnt:TerminationTime",
                    cammeta::onvif::date_time_text(now + lifetime->count() * us_per_second)) +
                tag("wsnt:CurrentTime", cammeta::onvif::date_time_text(now));
    }
  } else if (call.is("SetSynchronizationPoint")) {
    if (pull_points_.synchronize(name)) content = "";
  } else if (call.is("Unsubscribe")) {
    if (pull_points_.unsubscribe(name)) content = "";
  } else {
    return soap_fault("ActionNotSupported", "The simulator does not know this request");
  }
  return content ? response_to(call.name, *content)
                 : soap_fault("InvalidArgVal", "There is no such subscription");
}
