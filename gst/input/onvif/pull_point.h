// SPDX-License-Identifier: LGPL-2.1-or-later
// One subscription on a camera, and the requests about it (ONVIF Core Specification, "Real-time
// Pull-Point Notification Interface").
#pragma once

#include <optional>
#include <vector>

#include "input/onvif/lease.h"
#include "input/onvif/session.h"
#include "input/onvif/subscription.h"

namespace cammeta::onvif {

class PullPoint {
 public:
  // The session must have logged in, and must outlive the pull point.
  static Result<PullPoint> create(Session& session, const EventSource& source,
                                  const EventTiming& timing, GCancellable* cancellable);

  // The wsnt:NotificationMessage elements that come within `wait`. There are none if the camera
  // held the request for a while and then hung up, which is how Tapo's cameras end a quiet pull.
  struct Batch {
    std::vector<XmlElement> messages;
    bool has_hung_up = false;
  };
  Result<Batch> pull(std::chrono::seconds wait, GCancellable* cancellable);

  // Asks the camera to repeat its states. Returns a failure only if it gives no answer at all.
  std::optional<Failure> synchronize(GCancellable* cancellable);

  Instant renewal_time() const { return may_renew_ ? lease_.renewal_time() : Instant::max(); }
  void renew(GCancellable* cancellable);
  void unsubscribe(GCancellable* cancellable);

 private:
  PullPoint(Session& session, Address address, Recipient recipient, const EventTiming& timing,
            const Term& term);

  Result<XmlElement> call(Request request, GCancellable* cancellable);

  Session* session_;
  Address address_;
  Recipient recipient_;
  EventTiming timing_;
  Lease lease_;
  // A request that was refused is not sent again, because the camera may count it as a failed
  // login.
  bool may_renew_ = true;
  bool may_synchronize_ = true;
};

}  // namespace cammeta::onvif
