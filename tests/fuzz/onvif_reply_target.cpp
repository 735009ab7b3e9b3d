// SPDX-License-Identifier: LGPL-2.1-or-later

#include <algorithm>
#include <string>

#include "bits/text.h"
#include "input/onvif/address.h"
#include "input/onvif/known_states.h"
#include "input/onvif/replies.h"
#include "tests/fuzz/targets.h"
#include "tests/lib/onvif/documents.h"
#include "tests/support/bytes.h"

namespace cammeta {
namespace {

bool is_one_printable_word(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c > ' ' && c < 0x7F; });
}

void check_reply_addresses(const onvif::XmlElement& response) {
  const onvif::ServiceUrls urls = onvif::read_services(response);
  for (const std::string& url : {urls.media, urls.events, onvif::read_pull_point(response).url}) {
    const auto address = onvif::locate_service(url, {{443, true}, onvif::port_of_service(url)});
    if (!address) continue;
    require(address->path.starts_with('/') && is_one_printable_word(address->path),
            "a path that could change the host or add a header");
    require(std::ranges::all_of(address->ports, &onvif::Port::uses_tls), "a step down from TLS");
  }
  if (const auto uri = onvif::locate_stream(onvif::read_stream_uri(response), "cam")) {
    const std::string_view rest = std::string_view(*uri).substr(uri->find("://") + 3);
    require((rest.starts_with("cam/") || rest.starts_with("cam:")) && is_one_printable_word(rest) &&
                rest.find('@') == std::string_view::npos,
            "a stream on another host");
  }
}

// Whatever the camera has said, a request that quotes it has one body, with one request in it.
void check_quoting_request(const onvif::Request& request) {
  const auto sent = onvif::parse_xml(onvif::envelope_of(request, ""));
  // Ours is a little deeper and larger than the reply, and so may pass a limit that it did not.
  if (!sent) {
    return require(sent.failure().reason.find("more than") != std::string::npos,
                   "a request that is not XML: " + sent.failure().reason);
  }
  const onvif::XmlElement& body = sent->children.back();
  require(sent->children.size() <= 2 && body.children.size() == 1 &&
              body.children[0].name.local == request.name,
          "text that became markup");
}

void read_soap_reply(Bytes input) {
  const long status = take_byte(input) % 2 == 0 ? 200 : 400;
  const auto response = onvif::read_response("Any", status, as_text(input));
  if (!response) {
    const std::string& reason = response.failure().reason;
    const auto is_c0 = [](unsigned char c) { return c < ' '; };
    return require(is_utf8(reason) && std::ranges::none_of(reason, is_c0), "an unprintable reason");
  }
  check_reply_addresses(*response);
  onvif::read_device_information(*response);
  if (const auto utc = onvif::read_utc(*response)) onvif::date_time_text(*utc);
  onvif::Instant now;
  require(
      onvif::Lease(std::chrono::seconds(120), onvif::read_term(*response), now).renewal_time() <=
          now + std::chrono::seconds(60),
      "a renewal that comes too late");
  check_quoting_request(onvif::requests::unsubscribe(onvif::read_pull_point(*response)));
  const auto profiles = onvif::read_profiles(*response);
  if (!profiles.empty()) {
    check_quoting_request(onvif::requests::get_stream_uri({}, profiles.front().token));
  }

  onvif::KnownStates states({});
  for (const onvif::XmlElement& message : response->children) states.take(message, now);
  states.doubt(now);
  onvif::document_for({}, states.take_ends(now + std::chrono::hours(1)), true);
  require(states.next_deadline() == onvif::Instant::max(), "an alarm that never ends");
}

}  // namespace

void add_onvif_reply_target(std::vector<FuzzTarget>& targets) {
  using namespace xml;
  const auto response = [](const std::string& content) { return tag("Response", content); };
  const std::string url = tag("XAddr", "https://u@h:81:81/a?b&amp;c");
  const std::string bodies[] = {
      tag("Fault", tag("Code", tag("Value", "s:A") + tag("Subcode", tag("Value", "B"))) +
                       tag("Reason", tag("Text", "c")) + tag("Detail", "<d/>")),
      response(
          tag("SystemDateAndTime",
              tag("UTCDateTime",
                  tag("Time", tag("Hour", "1") + tag("Minute", "2") + tag("Second", "3")) +
                      tag("Date", tag("Year", "2024") + tag("Month", "2") + tag("Day", "9"))))),
      response(tag("Service", tag("Namespace", std::string(onvif::namespaces::events)) + url) +
               tag("Capabilities", tag("Media", url))),
      response(
          tag("Profiles",
              tag("VideoSourceConfiguration", tag("SourceToken", "0"), "token='a'") +
                  tag("Configurations", tag("VideoEncoder", tag("Resolution", tag("Width", "1")))),
              "token='&lt;'") +
          tag("MediaUri", tag("Uri", "rtsp://h:554/a b"))),
      response(
          tag("SubscriptionReference",
              tag("Address", "http://h/s") +
                  tag("ReferenceParameters", "<m:Id xmlns:m='u' m:a='b'><c xmlns='v'/></m:Id>")) +
          tag("CurrentTime", "2024-01-01T00:00:00Z") +
          tag("TerminationTime", "2024-01-01T01:00:30.5+01:00")),
      // The events stand where a PullMessagesResponse would.
      motion(true),
  };
  FuzzTarget target{"onvif-reply", read_soap_reply};
  for (const std::string& body : bodies) {
    target.seeds.push_back(
        hex("00") + ascii(tag("Envelope", tag("Body", body), "xmlns:tt='http://www.onvif.org/'")));
  }
  targets.push_back(std::move(target));
}

}  // namespace cammeta
