// SPDX-License-Identifier: LGPL-2.1-or-later

#include "input/onvif/pull_point.h"

#include <utility>

#include "record/calendar.h"

namespace cammeta::onvif {
namespace {

using std::chrono::steady_clock;

// A camera that hangs up sooner than this has not waited for events.
constexpr std::chrono::milliseconds shortest_held_pull(200);

}  // namespace

PullPoint::PullPoint(Session& session, Address address, Recipient recipient,
                     const EventTiming& timing, const Term& term)
    : session_(&session),
      address_(std::move(address)),
      recipient_(std::move(recipient)),
      timing_(timing),
      lease_(timing.lifetime, term, steady_clock::now()) {}

Result<PullPoint> PullPoint::create(Session& session, const EventSource& source,
                                    const EventTiming& timing, GCancellable* cancellable) {
  Address service = locate_service(source.url, source.device_port).value();
  const auto response = session.call(
      service, requests::create_pull_point({source.url}, timing.lifetime), cancellable);
  if (is_refusal(response) && (session.has_logged_in() || !session.has_sent_login())) {
    return Failure{.reason =
                       "The camera refuses a subscription to its events. Other programs may hold "
                       "all that it allows, or the account may lack the right.",
                   .stage = Failure::Stage::fault};
  }
  if (!response) return response.failure();

  Recipient recipient = read_pull_point(*response);
  auto address = locate_service(recipient.url, source.device_port);
  // OMNY's cameras give no address, and are pulled at the event service.
  if (!address) recipient.url = source.url;
  return PullPoint(session, address.value_or(service), std::move(recipient), timing,
                   read_term(*response));
}

Result<XmlElement> PullPoint::call(Request request, GCancellable* cancellable) {
  request.timeout = timing_.pull_margin;
  return session_->call(address_, request, cancellable);
}

Result<PullPoint::Batch> PullPoint::pull(std::chrono::seconds wait, GCancellable* cancellable) {
  Request request = requests::pull_messages(recipient_, wait);
  // Some cameras wait as long as they like, so a short pull gets no less time than a long one.
  request.timeout = timing_.pull + timing_.pull_margin;
  request.may_repeat = false;
  const Instant start = steady_clock::now();
  auto response = session_->call(address_, request, cancellable);
  if (!response) {
    const bool was_held = steady_clock::now() - start >= shortest_held_pull;
    if (was_held && response.failure().stage == Failure::Stage::hung_up) {
      return Batch{.has_hung_up = true};
    }
    return response.failure();
  }
  std::erase_if(response->children,
                [](const XmlElement& child) { return !child.is("NotificationMessage"); });
  return Batch{std::move(response->children)};
}

std::optional<Failure> PullPoint::synchronize(GCancellable* cancellable) {
  if (!may_synchronize_) return std::nullopt;
  const auto response = call(requests::set_synchronization_point(recipient_), cancellable);
  may_synchronize_ = !is_refusal(response);
  if (response) return std::nullopt;
  const Failure& failure = response.failure();
  const bool is_gone =
      failure.stage == Failure::Stage::not_sent || failure.stage == Failure::Stage::timed_out;
  return is_gone ? std::optional(failure) : std::nullopt;
}

void PullPoint::renew(GCancellable* cancellable) {
  const std::string termination =
      lease_.needs_absolute_time()
          ? date_time_text(session_->camera_unix_us() + timing_.lifetime.count() * us_per_second)
          : duration_text(timing_.lifetime);
  const auto response = call(requests::renew(recipient_, termination), cancellable);
  may_renew_ = !is_refusal(response);
  if (response) {
    lease_.renewed(read_term(*response), steady_clock::now());
  } else {
    lease_.renewal_failed(steady_clock::now());
  }
}

void PullPoint::unsubscribe(GCancellable* cancellable) {
  call(requests::unsubscribe(recipient_), cancellable);
  session_->close_connection();
}

}  // namespace cammeta::onvif
